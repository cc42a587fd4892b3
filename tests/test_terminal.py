"""What the command prints to a pipe, or to a file in another code page."""

import os
import subprocess
import sys

import pytest
from helpers import ROOT, copy_stock

COMMAND = [sys.executable, "-m", "stockbook"]


def test_a_pipe_that_is_closed_gives_no_message(tmp_path):
    reading, writing = os.pipe()
    os.close(reading)
    arguments = ["fit", ROOT / "data/index-rule-simulated", "--out", tmp_path]
    result = subprocess.run([*COMMAND, *arguments], stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert (result.returncode, result.stderr) == (141, b"") and (tmp_path / "summary.json").exists()


def test_a_span_of_years_has_a_dash_that_cp932_has(tmp_path):
    folder = copy_stock("index-rule-simulated", tmp_path / "stock")
    rows = [
        f"{year},900,{'' if year in (2003, 2004) else year - 1900}" for year in range(2000, 2025)
    ]
    (folder / "catch.csv").write_text("\n".join(["year,沖底,小底", *rows]), "utf-8")
    environment = os.environ | {"PYTHONIOENCODING": "cp932"}
    result = subprocess.run([*COMMAND, "check", folder], capture_output=True, env=environment)
    assert "'小底' is missing in some of the years 2003-2004" in result.stdout.decode("cp932")


def test_an_assumption_that_is_set_twice_is_refused(cli, tmp_path):
    stock = ROOT / "data/index-rule-simulated"
    result = cli("fit", stock, "--set", "beta=1", "--set", "beta=0.5", "--out", tmp_path)
    assert result.code == 2 and "--set beta: given twice" in result.err


@pytest.mark.parametrize(
    ("years", "indices", "steps", "cause"),
    [(980, 1, 64, "62,720 steps in 980 years"), (30, 150, 1, "150 indices, more than the limit")],
)
def test_a_production_model_that_is_too_large_is_refused(
    cli, tmp_path, years, indices, steps, cause
):
    span = range(2025 - years, 2025)
    (tmp_path / "catch.csv").write_text("year,tonnes\n" + "".join(f"{y},9\n" for y in span))
    rows = [f"{year},s{index},5\n" for year in span for index in range(indices)]
    (tmp_path / "index.csv").write_text("year,index,value\n" + "".join(rows))
    keys = f"name: x\nmodel: production\nyears: [2024]\nassumptions: {{steps_per_year: {steps}}}"
    (tmp_path / "stock.yml").write_text(keys)
    result = cli("fit", tmp_path, "--out", tmp_path / "out")
    assert result.code == 2 and cause in result.err
