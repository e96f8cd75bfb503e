"""Print the manual's table of gains: ``python bench/benchmarks/gains.py FOLDER_OF_THE_PUBLIC_DATA``."""

import sys
from pathlib import Path

from bench.execution.journal import Journal
from bench.execution.parallel import Workers
from bench.report.tables import markdown
from bench.study import run
from bench.study.config import settings_of

COMMON = {"sharing": "airtime", "blockage": 0, "duration": 0}
DRAWN = {"aps": [10], "stations": [150], "trials": 200}
OFFICE = {"channel": "office", "rates": "802.11ad", "hotspots": 0.3}
WIFI = {"columns": "WAP*", "no_link": "100", "signal": "dbm", "bandwidth": 20, "noise": -108}
NETWORKS = {  # name: file, flags, and a tight cap
    "the paper's model": (None, DRAWN, 15),
    "office with hot spots": (None, DRAWN | OFFICE, 15),
    "Chicago": ("mmwave/chicago_28ghz_rsrp.csv", {"signal": "dbm", "bandwidth": 100, "noise": -133.2}, 4),
    "Munich": ("mmwave/munich_60ghz_gain.csv", {"signal": "gain-db", "budget": 50, "rates": "802.11ad"}, 20),
    "UJIIndoorLoc": ("wifi/validationData.csv.gz", WIFI, 4),
}
HEADER = ["Network", "Cap", "Optimum, Mbit/s", "Over RSSI", "Over best response", "5th percentile over RSSI"]
HEADER += ["Without service: optimum / RSSI / best response"]
ORDERS = 20  # of arrival, for a whole table


def row(name, file, flags):
    if file:
        stations = settings_of(None, flags, file).table.rates.shape[1]
        flags = flags | {"stations": [stations], "trials": ORDERS}
    with Journal(None, "study") as journal:
        [point] = run.study(settings_of(None, COMMON | flags, file), journal, Workers())["points"]
    if point["auction_is_optimal"] != point["trials"]:
        sys.exit(f"{name}: Auction differs from Optimal")
    best, rssi, response = (point["policies"][each] for each in ("optimal", "rssi", "best_response"))

    def gain(other, measure, digits):
        return f"{best[measure] / other[measure] - 1:+.{digits}%}".replace("-", "−")

    return [
        name,
        str(flags.get("most", "none")),
        f"{best['geometric_mean']:.1f}",
        gain(rssi, "geometric_mean", 1),
        gain(response, "geometric_mean", 2),
        "" if "most" in flags else gain(rssi, "percentile_5", 0),  # under a tight cap, RSSI's is mostly 0
        " / ".join(f"{each['unserved']:.1%}" for each in (best, rssi, response)),
    ]


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    rows = [HEADER]
    for capped in False, True:
        for name, (file, flags, cap) in NETWORKS.items():
            path = file and str(Path(sys.argv[1], file))
            rows.append(row(name, path, flags | ({"most": cap} if capped else {})))
    print(markdown(rows))
