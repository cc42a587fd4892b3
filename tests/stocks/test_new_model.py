"""The manual's steps for a new model work as they are written, and its slips are named."""

import re
import sys
from dataclasses import replace
from importlib.machinery import ModuleSpec
from importlib.util import module_from_spec

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT, edit_settings

import stockbook
from stockbook.inference.parameters import Parameters, log_sd
from stockbook.stocks import settings, vintages, year

pytestmark = pytest.mark.slow


def manual():
    text = (ROOT / "docs/new-model.md").read_text("utf-8")
    return re.findall(r"```python\n(.*?)```", text, re.DOTALL)


def following_the_manual(tmp_path, monkeypatch, old="", new=""):
    """A stock of the manual's model, whose drift is 0.1 and whose SDs are 0.2 and 0.3."""
    *package, _template = manual()
    assert old in "".join(package)
    names = {"__name__": __name__}
    empty = module_from_spec(ModuleSpec("stockbook.models.mine", None, is_package=True))
    monkeypatch.setitem(sys.modules, empty.__name__, empty)
    exec("\n".join(package).replace(old, new), names)
    monkeypatch.setenv("STOCKBOOK_NO_SAVED_FITS", "1")
    monkeypatch.setattr(settings, "model_names", lambda: ["mine"])
    for module in (vintages, year):
        monkeypatch.setattr(module, "model_named", lambda name: names["MODEL"])
    rng = np.random.default_rng(1)
    logs = rng.normal(0.1, 0.2, 200).cumsum() + rng.normal(0, 0.3, 200)
    pd.DataFrame({"year": range(1821, 2021), "value": np.exp(logs)}).to_csv(
        tmp_path / "index.csv", index=False
    )
    edit_settings(tmp_path, name="Mine", model="mine", years=[2020])
    return stockbook.load(tmp_path)


def test_the_manuals_model_recovers_its_truth(tmp_path, monkeypatch):
    fit = following_the_manual(tmp_path, monkeypatch).fit()
    errors = (fit.parameters["estimate"] - [0.1, *np.log([0.2, 0.3])]) / fit.parameters["se"]
    assert fit.status == "converged" and errors.abs().max() < 3


def test_the_manuals_template_writes_its_report(tmp_path, monkeypatch):
    stock = following_the_manual(tmp_path, monkeypatch)
    template = manual()[-1].replace('"my-stock"', repr(str(stock.path)))
    names = {}
    exec(template, names)
    sheet = stockbook.sections.summary_sheet(names["fit"])
    assert "This model has no catches." in sheet.advice and len(sheet.charts) == 1


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ('"variance": variance, ', "", r"'variance', of the shape \(1, 1\)"),
        ('{"abundance": jnp', '{"number": jnp', r"the quantities \['abundance'\]"),
        ("log_abundance.reshape(1)", "log_abundance", r"'expected', of the shape \(1,\)"),
    ],
)
def test_a_slip_in_a_model_is_named_before_it_is_fitted(tmp_path, monkeypatch, old, new, said):
    with pytest.raises(ValueError, match=said):
        following_the_manual(tmp_path, monkeypatch, old, new).fit()


def test_a_slip_in_the_parameters_is_named():
    with pytest.raises(ValueError, match="'log_q' has the shape"):
        Parameters.of({"log_q": (3,)}, {"log_q": [0.0, 0.0]})
    with pytest.raises(ValueError, match="log_k starts at 9, outside its limits"):
        replace(log_sd("log_k", 0), start=9)
