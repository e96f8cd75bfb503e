"""A problem in every format, as other tools write them."""

import io
import json
import zipfile

import numpy as np
import openpyxl
import pandas
import scipy.io
import scipy.sparse

import auction

SAMPLE = auction.Problem.from_links([0, 0, 1, 1, 1], [0, 1, 0, 1, 2], [4, -1, 2, 0, 5])


def triples(problem, start=0):
    return [(i + start, j + start, a) for i, j, a in zip(*(x.tolist() for x in problem.links), strict=True)]


def as_sparse(problem):
    return scipy.sparse.coo_array((problem.links[2], problem.links[:2]), problem.shape)


def as_rows(problem):
    values = {(i, j): a for i, j, a in triples(problem)}
    return [[values.get((i, j)) for j in range(problem.shape[1])] for i in range(problem.shape[0])]


def as_records(problem):
    """Every pair, so that an AP or station without a link is there too."""
    rows = enumerate(as_rows(problem))
    return [{"ap": i, "station": j, "benefit": a} for i, row in rows for j, a in enumerate(row)]


def save_workbook(problem, path):
    book = openpyxl.Workbook()
    for row in problem.to_dense().tolist():
        book.active.append([repr(value) for value in row])
    book.save(path)


def xlsx(text, *more):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for line in text.splitlines():
        book.active.append(
            [
                float(cell) if cell[-1:].isdigit() and cell[0] in "-0123456789" else cell or None
                for cell in line.split(",")
            ]
        )
    for name in more:
        book.create_sheet(name).append([1])
    book.save(file)
    return file.getvalue()


def save_orlib(problem, path):
    links = "".join("{} {} {}\n".format(*link) for link in triples(problem, 1))
    path.write_text(f"{problem.shape[0]}\n{links}")


def save_zip(problem, path):
    auction.write(problem, path, format="csv")
    content = path.read_bytes()
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("links.csv", content)


def save_matlab_7_3(path, **matrices):
    """As MATLAB lays it out: transposed, with a class, and behind a header of 512 bytes."""
    import h5py

    with h5py.File(path, "w", userblock_size=512) as file:
        for name, matrix in matrices.items():
            if scipy.sparse.issparse(matrix):
                item, columns = file.create_group(name), matrix.tocsc()
                item.update(
                    data=columns.data, ir=columns.indices.astype("u8"), jc=columns.indptr.astype("u8")
                )
                item.attrs["MATLAB_sparse"] = np.uint64(matrix.shape[0])
            else:
                item = file.create_dataset(name, data=matrix.T, compression="gzip")
            item.attrs["MATLAB_class"] = np.bytes_("char" if matrix.dtype == np.uint16 else "double")
    with open(path, "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")


def save_matlab(convert, **options):
    return lambda problem, path: scipy.io.savemat(path, {"gain": convert(problem), "note": "text"}, **options)


def save_json(convert):
    return lambda problem, path: path.write_text(json.dumps(convert(problem)))


dense = auction.Problem.to_dense
APS = {"rows": "aps"}
PLAIN = {"rows": "aps", "header": False, "index": False}
OWN = ("json", "json.gz", "csv", "csv.bz2", "tsv", "npz", "asn", "asn.xz")
WRITERS = {  # file name: how to write it, and what a reader must be told
    **{f"own.{ending}": (auction.write, {}) for ending in OWN},
    "own.mtx": (auction.write, APS),
    "own.zip": (save_zip, {}),
    "numpy.npy": (lambda problem, path: np.save(path, dense(problem)), APS),
    "numpy.npz": (lambda problem, path: np.savez(path, costs=dense(problem)), APS),
    "numpy.csv": (lambda problem, path: np.savetxt(path, dense(problem), delimiter=","), PLAIN),
    "scipy.npz": (lambda problem, path: scipy.sparse.save_npz(path, as_sparse(problem)), APS),
    "scipy.mtx": (lambda problem, path: scipy.io.mmwrite(path, as_sparse(problem), precision=17), APS),
    "array.mtx": (lambda problem, path: scipy.io.mmwrite(path, dense(problem)), APS),
    "book.xlsx": (save_workbook, PLAIN),
    "orlib.txt": (save_orlib, {"format": "orlib-sparse"}),
    "rows.json": (save_json(as_rows), APS),
    "records.json": (save_json(as_records), {}),
    "pandas.parquet": (lambda problem, path: pandas.DataFrame(as_records(problem)).to_parquet(path), {}),
    "4.mat": (save_matlab(dense, format="4"), APS),
    "5.mat": (save_matlab(dense), APS),
    "7.mat": (save_matlab(dense, do_compression=True), APS),
    "sparse.mat": (save_matlab(lambda problem: as_sparse(problem).astype(float)), APS),
    "struct.mat": (save_matlab(lambda problem: {"inner": dense(problem)}), APS),
    "7.3.mat": (lambda problem, path: save_matlab_7_3(path, gain=dense(problem)), APS),
}
