"""Time one VPA of the agency's teaching data, with its 200 bootstrap runs.

    python benchmarks/vpa.py FOLDER CASE

The cases `likelihood` and `least-squares` are the free VPA as the release has it. The others are
frasyr's five, which need later keys.
"""

import json
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd
import yaml

import stockbook
from stockbook import cli

RECRUITS = {"tracks": "number", "ages": [0, 0], "power": True}
SSB = {"tracks": "ssb", "power": True}
USUAL = {"m": 0.4, "number_unit": 1e6, "weight_unit": "g", "terminal_f": "free", "ridge": 0.5}


def assumptions(case: str) -> tuple[int, dict[str, object]]:
    """With the year to fit. The release takes the last index for the report's year."""
    if case in ("likelihood", "least-squares"):
        indices = {"1": RECRUITS, "2": RECRUITS, "3": SSB, "4": SSB}
        return 2018, USUAL | {"tuning_loss": case, "indices": indices}
    young, eggs = RECRUITS | {"sd_group": "young"}, SSB | {"sd_group": "eggs", "ahead": True}
    keys = {"tuning_loss": "likelihood", "indices": {"1": young, "2": young, "3": eggs, "4": eggs}}
    linear = {"tracks": "ssb", "ahead": True}
    weighted = {
        "1": RECRUITS,
        "2": RECRUITS,
        "3": linear | {"weight": 2},
        "4": linear | {"weight": 5},
    }
    changes = {
        "shared SDs": {},
        "ridge_weights": {"ridge_weights": [0.9] + [0.1] * 5},
        "f-change": {"ridge_penalty": "f-change"},
        "oldest_f_ratio": {"oldest_f_ratio": 0.5},
        "weights": {"tuning_loss": "least-squares", "indices": weighted},
    }
    return 2017, USUAL | keys | changes[case]


def main(files: str, case: str) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        cli.main(["import", files, "--out", scratch])
        catch = pd.read_csv(Path(scratch, "catch.csv"))  # the release keeps 2018's zeros
        catch[catch["year"] < 2018].to_csv(Path(scratch, "catch.csv"), index=False)
        year, keys = assumptions(case)
        settings = {"name": case, "model": "age-structured", "years": [year], "assumptions": keys}
        Path(scratch, "stock.yml").write_text(yaml.safe_dump(settings))
        stock, began = stockbook.load(scratch), time.perf_counter()
        fit = stock.fit()
        seconds = time.perf_counter() - began
    print(json.dumps({"seconds": seconds, "objective": fit.statistics["objective"]}))


if __name__ == "__main__":
    main(*sys.argv[1:])
