"""Print the manual's table of interference: ``python bench/benchmarks/interference.py PUBLIC_DATA_FOLDER``.

Each fair answer for UJIIndoorLoc is scored again, with every busy AP on a station's channel as noise.
"""

import sys
from pathlib import Path

import numpy as np

import auction
from auction.formats.options import Options
from auction.formats.reader import load
from bench.report.network.strongest import strongest_signal
from bench.report.tables import markdown

FILE = "wifi/validationData.csv.gz"
BANDWIDTH, NOISE = 20, -108  # MHz, and dBm/MHz
FLAGS = {"columns": "WAP*", "no_link": 100, "signal": "dbm", "bandwidth": BANDWIDTH, "noise": NOISE}
DRAWS = 100  # random choices of each AP's channel


def geometric_mean(milliwatts, assignment, channel):
    """That of the stations' rates, when each AP shares its airtime and all busy APs send at once."""
    stations, busy = np.arange(len(assignment)), np.bincount(assignment, minlength=len(milliwatts))
    interferes = (busy > 0)[:, None] & (channel[:, None] == channel[assignment])
    interferes[assignment, stations] = False
    noise = BANDWIDTH * 10 ** (NOISE / 10) + (milliwatts * interferes).sum(axis=0)
    rates = BANDWIDTH * np.log2(1 + milliwatts[assignment, stations] / noise) / busy[assignment]
    return np.exp(np.log(rates).mean())


def table(path, draws=DRAWS):
    """The gain over strongest signal, with its standard deviation, by the links kept and the channels."""
    whole = load(path, Options(**FLAGS))
    milliwatts, strongest = 10 ** (whole.signals.to_dense() / 10), strongest_signal(whole)
    m, random = len(milliwatts), np.random.default_rng(0)
    plans = [[np.arange(m)], *(random.integers(count, size=(draws, m)) for count in (3, 12))]

    def means(assignment):
        return [np.array([geometric_mean(milliwatts, assignment, each) for each in plan]) for plan in plans]

    rows, theirs = [["Links kept", "No interference", "3 channels", "12 channels"]], means(strongest)
    for within in None, 10, 6:
        ours = means(auction.solve(auction.read(path, **FLAGS, fair=True, within=within)).assignment)
        gains = [new / old - 1 for new, old in zip(ours, theirs, strict=True)]
        cells = (f"{gain.mean():+.0%}" + f" ± {100 * gain.std():.0f}" * (len(gain) > 1) for gain in gains)
        kept = "all" if within is None else f"within {within} dB"
        rows.append([kept, *(cell.replace("-", "−") for cell in cells)])
    return rows


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    print(markdown(table(Path(sys.argv[1], FILE))))
