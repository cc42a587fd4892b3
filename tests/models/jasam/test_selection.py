"""The search among JASAM's candidate models."""

import json

import pandas as pd
import pytest
from helpers import copy_stock

import stockbook
from stockbook.diagnostics.retrospective import Retrospective
from stockbook.models.jasam import selection
from stockbook.stocks.search import saved_search, search_of
from stockbook.stocks.vintages import read_inputs


def test_there_are_15360_candidates_and_each_has_14_neighbours():
    candidates = selection.all_candidates()
    assert len({json.dumps(candidate) for candidate in candidates}) == 15_360
    assert len(list(selection.neighbours(candidates[7000]))) == 14


def test_stepwise_search_finds_each_criterions_best():
    def run(tasks, _):
        gains = [
            5 * t["m_female"]
            + 1.5 * t["hyperstability"]
            - abs(t["m_groups"][2] - 1) * 9
            - t["m_groups"][5]
            for t in tasks
        ]
        counts = [t["m_female"] + t["hyperstability"] for t in tasks]
        return [
            t | {"status": "converged", "aic": 2 * k - 2 * g, "bic": 6 * k - 2 * g}
            for t, g, k in zip(tasks, gains, counts, strict=True)
        ]

    found, whole = selection.stepwise(run), run(selection.all_candidates(), "")
    assert len(found) < 400
    for criterion in ("aic", "bic"):
        assert min(row[criterion] for row in found) == min(row[criterion] for row in whole)


@pytest.mark.slow
def test_select_ranks_saves_and_knows_when_it_is_out_of_date(cli, tmp_path, monkeypatch, crab_fit):
    options = {key: values[:1] for key, values in selection.OPTIONS.items()} | {
        "m_female": [False, True]
    }
    monkeypatch.setattr(selection, "OPTIONS", options)
    monkeypatch.setattr(selection, "PROCESSES", ("rw2",))
    folder = copy_stock("snow-crab", tmp_path / "crab")
    assert cli("select", folder, "--all", "--out", tmp_path / "out").code == 0
    models = pd.read_csv(tmp_path / "out/models.csv").set_index("m_female")
    proper = stockbook.load(folder).fit(2020, m_start="proper")
    assert models.loc[False, "aic"] == pytest.approx(proper.summary["aic"], abs=1e-4)
    [leader] = pd.read_csv(tmp_path / "out/priors.csv").to_dict("records")
    assert leader["aic_flat"] == pytest.approx(crab_fit.summary["aic"], abs=1e-4)
    assert leader["aic_halved"] < leader["aic"] < leader["aic_doubled"]
    assert models.loc[True, "log_likelihood"] >= models.loc[False, "log_likelihood"]
    best = pd.read_csv(tmp_path / "out/best.csv").set_index("criterion")
    assert best.loc["bic", "rho_past"] == pytest.approx(
        Retrospective.of(proper).rho("biomass"), abs=1e-3
    )

    def changed():
        inputs = read_inputs(stockbook.load(folder).path, 2020)
        return search_of(inputs, tmp_path / "out", selection.SHARED).saved(dict).changed

    assert changed() == []
    (folder / "survey.csv").write_text(
        (folder / "survey.csv").read_text().replace("1997,m8,166", "1997,m8,167")
    )
    assert changed() == ["survey"]


def test_the_saved_searches_are_of_the_example_data_and_few_of_their_fits_fail(crab):
    for year in (2018, *crab.years):
        saved = saved_search(read_inputs(crab.path, year), selection.SHARED)
        models, best = saved.tables["models"], saved.tables["best"]
        assert saved.changed == []
        assert (models["status"] == "failed").mean() < 0.03
        assert best["failed_peels"].sum() < 0.03 * best["peels"].sum()
