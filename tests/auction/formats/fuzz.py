"""Read damaged files, as problems and as answers: python -m tests.auction.formats.fuzz FOLDER COUNT SEED.

Each must give a result or one of our errors, within the caps. A file that does not is kept in the folder.
"""

import faulthandler
import gzip
import io
import json
import os
import random
import re
import resource
import sys
import time
import traceback
import warnings
import zipfile
from collections import Counter
from contextlib import suppress
from pathlib import Path

import pandas
import psutil
import scipy.sparse

import auction
from auction.formats.answers import read_answer, write_solution
from auction.formats.codecs import json_arrays, words

from .samples import SAMPLE, WRITERS, as_rows, as_sparse

SECONDS, BYTES = 3, 400 * 10**6  # of CPU for one file, and of memory above that at the start
PIECES = [
    *(text.encode() for text in "\n\r\t ,;\"'-+.#%:[]{}\\\0²−é"),
    *(b"null", b"true", b"NaN", b"inf", b"0x10", b"e999", b"[]", b"{}", b'""', b"\\ud800", b"\x1b[2J"),
    *(b"\xff\xff\xff\x7f", b"\xff\xff\xff\xff", b"\0\0\0\0", b"\0\0\0\1", b"[" * 3000, b"-" * 4000),
]
NUMBERS = [0, -1, 1, 3, 0.5, 1e308, 5 * 10**6, 5 * 10**7, 2**31, 2**53 + 1, 2**63, -(2**63), 10**25, 10**400]
VALUES = [*NUMBERS, None, True, "", "x", [], [[]], {}, [None], ["x", 1], [[1, 2], [3]], {"x": {"y": 1}}]
FLAGS = [{"maximize": False}, {"format": "links"}, {"format": "matrix"}, {"no_link": 0}, {"repeats": "mean"}]
TEXTS = {
    "dense.txt": "3\n1 2.5 3 4\n5 6\n7 8 -9\n",
    "gap.txt": "1\n2 3\n1 2 3\n4 5 6\n1 1 2\n2 1 1\n3 3\n",
    "skew.mtx": "%%MatrixMarket matrix array complex skew-symmetric\n%\n3 3\n1 0\n2 0\n3 0\n",
    "pattern.mtx": "%%MatrixMarket matrix coordinate pattern symmetric\n2 2 2\n1 1\n2 1\n",
    "survey.csv": 'Floor 2\nstation;AP 1;AP 2;demand\n"a;b";-52,5;-54;10\nbob;-61;NA;90\ncy;-48;-75;20\n',
    "limits.csv": "# measured\nap,station,benefit,most\nx,a,1,2\nx,b,2,2\ny,b,4,1\ny,c,3,1\n",
    "bare.txt": "0\n1\n1\n",
}


def whole_files(folder):
    """The content of every sample, by name."""
    for name, (write, _) in WRITERS.items():
        with suppress(ImportError):
            write(SAMPLE, folder / name)
    loaded = SAMPLE.with_loads(least=[0, 1], most=[None, 2], load_cost=[[0, 1], [2, 3]], unserved=-1.5)
    for ending in "json", "npz":
        auction.write(loaded, folder / f"loads.{ending}")
    for ending in "json", "csv":
        write_solution(SAMPLE, auction.solve(SAMPLE, method="paper"), folder / f"answer.{ending}")
    for form in "dia", "bsr", "csr":
        scipy.sparse.save_npz(folder / f"{form}.npz", as_sparse(SAMPLE).asformat(form))
    frame = pandas.DataFrame(as_rows(SAMPLE), ["hall", "lab"], ["a", "b", "c"])
    frame.to_parquet(folder / "matrix.parquet")
    for orient in "columns", "split", "table":
        frame.to_json(folder / f"{orient}.json", orient=orient)
    files = {path.name: path.read_bytes() for path in sorted(folder.iterdir())}
    return files | {name: text.encode() for name, text in TEXTS.items()}


def damaged(content, dice):
    """Mostly with its checksums right, so that the damage gets past them."""
    if content.startswith(b"PK") and dice.random() < 0.8:
        old, new = zipfile.ZipFile(io.BytesIO(content)), io.BytesIO()
        victim = dice.choice(old.namelist())
        with zipfile.ZipFile(new, "w") as archive:
            for name in old.namelist():
                archive.writestr(name, damaged(old.read(name), dice) if name == victim else old.read(name))
        return new.getvalue()
    if content.startswith(b"\x1f\x8b") and dice.random() < 0.8:
        return gzip.compress(damaged(gzip.decompress(content), dice))
    if content[:1] in b"[{" and dice.random() < 0.5:
        return json.dumps(with_another_value(json.loads(content), dice)).encode()
    data = bytearray(content)
    for _ in range(dice.choice([1, 1, 2, 3])):
        place, piece = dice.randrange(len(data) + 1), dice.choice([dice.choice(PIECES), dice.randbytes(1)])
        number = re.compile(rb"\d+").search(bytes(data), place)
        match dice.randrange(6):
            case 0 if number:
                data[number.start() : number.end()] = str(dice.choice(NUMBERS)).encode()
            case 1:
                data[place:place] = data[place : place + dice.randrange(40)] * dice.choice([1, 1, 50])
            case 2:
                del data[place : place + dice.choice([1, 5, 10**6])]
            case 3:
                data[place:place] = piece
            case _:
                data[place : place + len(piece)] = piece
    return bytes(data)


def with_another_value(value, dice):
    if not isinstance(value, list | dict) or not value or dice.random() < 0.2:
        return dice.choice(VALUES)
    key = dice.choice(list(value) if isinstance(value, dict) else range(len(value)))
    if dice.random() < 0.1:
        del value[key]
    else:
        value[key] = with_another_value(value[key], dice)
    return value


def read_both_ways(path, options):
    """Whether the file gives a problem."""
    with suppress(auction.AuctionError):
        answer = read_answer(path, SAMPLE)
        assert isinstance(auction.check(SAMPLE, answer), auction.Verdict)
    with suppress(auction.AuctionError):
        return isinstance(auction.read(path, **options), auction.Problem)
    return False


def cpu_seconds():
    return time.process_time() + sum(os.times()[2:4])  # with those of child processes


def peak_memory():
    if sys.platform != "linux":
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return 1024 * int(re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[1])


def outcome(work, seconds=SECONDS, memory=BYTES):
    """``read``, ``refused``, or what went wrong."""
    started, before, peak = cpu_seconds(), psutil.Process().memory_info().rss, peak_memory()
    try:
        with warnings.catch_warnings(action="error"):
            warnings.simplefilter("ignore", UserWarning)
            result = "read" if work() else "refused"
    except Exception as error:
        frames = [
            frame for frame in traceback.extract_tb(error.__traceback__) if "site-packages" not in frame[0]
        ]
        return f"{type(error).__name__} in {Path(frames[-1].filename).name}:{frames[-1].lineno}"
    if cpu_seconds() - started > seconds:
        return "past the cap on time"
    return "past the cap on memory" if peak_memory() > max(peak, before + memory) else result


def main(folder, count, seed):
    files, path, outcomes = whole_files(folder), folder / "current", Counter()
    for content in files.values():  # this loads the libraries, off the clock
        path.write_bytes(content)
        outcome(lambda: read_both_ways(path, {}))
    with suppress(ValueError):  # this guards the machine, where the system allows it
        resource.setrlimit(resource.RLIMIT_AS, [psutil.Process().memory_info().vms + 4 * 2**30] * 2)
    usual = json_arrays.PIECE, words.BLOCK
    for number in range(count):
        dice = random.Random(f"{seed} {number}")
        name = dice.choice(list(files))
        options = dice.choice(FLAGS) if dice.random() < 0.2 else WRITERS.get(name, (None, {}))[1]
        content = damaged(files[name], dice)
        path.write_bytes(content)
        as_if_long = len(content) < 1000 and dice.random() < 0.2
        json_arrays.PIECE, words.BLOCK = (8, 8) if as_if_long else usual
        faulthandler.dump_traceback_later(60, exit=True)  # a hang, or a crash, leaves its file as "current"
        result = outcome(lambda: read_both_ways(path, options))  # noqa: B023
        outcomes[result] += 1
        if result not in ("read", "refused") and outcomes[result] == 1:
            print(f"{result}: {path.rename(folder / f'{number}-{name}')} with {options}", flush=True)
    print(json.dumps(outcomes))


if __name__ == "__main__":
    faulthandler.enable()
    main(Path(sys.argv[1]), int(sys.argv[2]), int(sys.argv[3]))
