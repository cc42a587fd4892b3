"""How often the 95% interval of the last B / Bmsy holds a simulated truth.

.venv/bin/python tests/production_coverage.py [STOCKS]
"""

import sys
import tempfile
from pathlib import Path

import pandas as pd
import yaml

import stockbook

EXAMPLE = Path(__file__).parents[1] / "data/production-simulated/simulation.yml"
HISTORIES = {
    "Fished down, then recovering": {},
    "Only declining": {"f": {1990: 0.05, 2024: 0.3}},
    "F walks at random": {"f": {1990: 0.2}, "sd_f": 0.15},
}
PRIORS = {"default": {}, "narrower": {"n": [2, 0.5], "index_to_process": [1, 0.5]}}


def outcomes(folder, history, priors, count):
    """A row for each stock whose fit did not fail: whether it is `covered`, and `warned` about."""
    plan, rows = yaml.safe_load(EXAMPLE.read_text("utf-8")) | HISTORIES[history], []
    settings = {"name": "Study", "model": "production", "years": [2024], "data": "simulated"}
    (folder / "stock.yml").write_text(yaml.safe_dump(settings))
    for seed in range(count):
        (folder / "simulation.yml").write_text(yaml.safe_dump(plan | {"seed": seed}))
        stockbook.load(folder).simulate()
        if (fit := stockbook.load(folder).fit(priors=PRIORS[priors])).status != "failed":
            truth = pd.read_csv(folder / "truth.csv").groupby("quantity")["value"].last()
            last = fit.series("b_over_bmsy").iloc[-1]
            covered = last["lower"] <= truth["b_over_bmsy"] <= last["upper"]
            rows.append({"covered": covered, "warned": bool(fit.warnings)})
    return pd.DataFrame(rows)


if __name__ == "__main__":
    for history in HISTORIES:
        for priors in PRIORS:
            with tempfile.TemporaryDirectory() as folder:
                found = outcomes(Path(folder), history, priors, int((sys.argv + [400])[1]))
            unsaid = (~found["covered"] & ~found["warned"]).mean()
            print(
                f"{history}, {priors} priors: {found['covered'].mean():.1%} of {len(found)} fits; "
                f"{unsaid:.1%} miss with no warning",
                flush=True,
            )
