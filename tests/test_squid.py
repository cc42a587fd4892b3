"""SAMUIKA against the paper and TMB where the authors' data are at hand, and against
simulations."""

import hashlib
import threading
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pandas as pd
import pytest
import yaml
from helpers import REFERENCE, ROOT, copy_stock, edit_settings, outside, replace_in

import stockbook
from stockbook.diagnostics import refits
from stockbook.diagnostics.retrospective import Retrospective
from stockbook.models.samuika import exhibits, messir, selection
from stockbook.models.samuika.advice import outlook, steepness


@pytest.fixture(scope="module")
def squid(tmp_path_factory):
    folder = copy_stock("flying-squid", tmp_path_factory.mktemp("real") / "squid")
    stockbook.fetch(folder, outside("messir"))
    return stockbook.load(folder)


def test_best_model_matches_the_paper(squid):
    fit = squid.fit(2018)
    summary = fit.summary
    assert (fit.status, summary["n_parameters"], summary["n_observations"]) == (
        "converged",
        16,
        155,
    )
    assert (round(summary["log_likelihood"], 5), round(summary["aicc"], 3)) == (8.91167, 18.119)
    found = (
        steepness(fit.curve(0, 0), 0.6),
        np.tanh(fit.parameter("atanh_rho")),
        fit.derived("fmsy")[-1, 0],
    )
    assert [round(value, 3) for value in found] == [0.826, 0.691, 1.474]
    assert list(exhibits.regime_table(fit).frame["MSY (thousand t)"].round(1)) == [
        167.5,
        305.3,
        85.4,
        236.9,
    ]
    assert "0.18 for recruits and 0.55 for spawners" in exhibits.precision_verdict(fit)
    assert round(squid.fit(2018, catch_equation="pope").summary["log_likelihood"], 5) == 8.75696

    theirs = pd.read_csv(REFERENCE / "flying-squid-2018-series.csv")
    ours = theirs[["quantity", "group", "year"]].merge(fit.estimates)
    for column, tolerance in (("estimate", 0.005), ("bias_corrected", 0.005), ("se", 0.03)):
        np.testing.assert_allclose(ours[column], theirs[column], rtol=tolerance)


def test_selection_matches_tmb(squid, tmp_path):
    squid.select(tmp_path, 2018)
    ours, theirs = (
        pd.read_csv(tmp_path / "models.csv"),
        pd.read_csv(REFERENCE / "flying-squid-2018-grid.csv"),
    )
    assert list(ours)[:10] == [*list(theirs)[:7], "aicc", "delta_aicc", "status"]
    assert list(ours.iloc[0, :6]) == ["ABA", 1991, 2015, "b", "b", 16]
    both = theirs.merge(ours, on=list(theirs)[:6], suffixes=("_tmb", ""))
    interior = both[both["tmb_outcome"] == "interior"]
    assert (len(both), len(interior)) == (223, 148)
    assert (interior["log_likelihood"] > interior["log_likelihood_tmb"] - 0.01).sum() >= 145
    # Where the stocks share a and b there is a better optimum, which TMB's search misses.
    apart = interior[interior["per_stock"] != "none"]
    np.testing.assert_allclose(apart["log_likelihood"], apart["log_likelihood_tmb"], atol=0.01)
    assert (ours["status"] == "failed").sum() < 20
    assert (
        ours.loc[ours["status"] == "boundary", "reason"]
        .str.contains(r"^(?:log|atanh)_.* is at its limit")
        .all()
    )


def test_2019_needs_a_held_and_says_so(cli, squid, tmp_path):
    fit = squid.fit(2019)
    assert fit.status == "converged" and len(fit.data.indices) == 3
    assert "cannot estimate a" in fit.inputs.settings.assumptions_note
    result = cli("fit", squid.path, "--set", "fixed={}", "--out", tmp_path)
    assert result.code == 3 and "stockbook select" in result.err


def simulated(folder, stocks, indices=1, years=(1979, 2018), seed=1):
    plan = yaml.safe_load((ROOT / "data/flying-squid-simulated/simulation.yml").read_text())
    one = plan["stocks"]["winter"] | {
        "indices": {f"net {i}": {"q": 1.0 + i, "sd": 0.15} for i in range(indices)}
    }
    folder.mkdir(exist_ok=True)
    plan |= {"stocks": {name: dict(one) for name in stocks}, "years": list(years), "seed": seed}
    (folder / "simulation.yml").write_text(yaml.safe_dump(plan))
    edit_settings(folder, name="Test", model="samuika", years=[years[1]], data="simulated")
    stock = stockbook.load(folder)
    stock.simulate()
    return stock


@pytest.mark.parametrize(("stocks", "indices"), [("a", 2), ("abc", 1)])
def test_any_number_of_stocks_and_indices_recovers_the_truth(tmp_path, stocks, indices):
    # Where F drifts low, the data cannot tell the scale, so each stock's first q is known here.
    known = {f"log_q[{name}, net 0]": 0 for name in stocks}
    fit = simulated(tmp_path, stocks, indices).fit(fixed={"a": 34.7} | known)
    both = pd.read_csv(tmp_path / "truth.csv").merge(fit.estimates).query("quantity == 'recruits'")
    assert fit.status == "converged" and len(both) == 40 * len(stocks)
    assert np.abs(np.log(both["estimate"] / both["value"])).mean() < 0.15
    assert all(outlook(fit, i).abc(0.8) > 0 for i in range(len(stocks)))


def test_shipped_tables_are_what_their_seed_gives(tmp_path):
    for name in ("flying-squid-simulated", "sand-lance-simulated"):
        for path in stockbook.load(copy_stock(name, tmp_path / name)).simulate():
            pd.testing.assert_frame_equal(
                pd.read_csv(path), pd.read_csv(ROOT / "data" / name / path.name)
            )


def test_a_breakdown_on_the_way_does_not_hide_a_sound_optimum(tmp_path, simulated_squid):
    # With this revision, the search from the default start runs into a singular Hessian.
    folder = copy_stock("flying-squid-simulated", tmp_path / "squid")
    index = pd.read_csv(folder / "index.csv")
    index.loc[index["year"] == 2016, "value"] *= 1.5
    index.to_csv(folder / "index.csv", index=False)
    fit = stockbook.load(folder).fit()
    guided = simulated_squid.fit().refit(fit.setup)
    assert fit.status == guided.status == "converged"
    assert fit.summary["log_likelihood"] == pytest.approx(guided.summary["log_likelihood"])


def test_gaps_zeros_and_an_unknown_last_catch(tmp_path, simulated_squid):
    folder = copy_stock("flying-squid-simulated", tmp_path / "squid")
    index = pd.read_csv(folder / "index.csv")
    index.loc[index["year"].eq(2000) & index["stock"].eq("winter"), "value"] = 0
    index[~index["year"].isin([1995, 1996])].to_csv(folder / "index.csv", index=False)
    fit = stockbook.load(folder).fit()
    assert fit.status != "failed"
    assert fit.summary["n_observations"] == simulated_squid.fit().summary["n_observations"] - 5
    assert "winter, survey is zero in 2000" in fit.notices[0]
    assert fit.last("f", "winter") == pytest.approx(fit.series("f", "winter")["estimate"][2017])
    drawn = pd.DataFrame(exhibits.series_figure(fit, "catch").chart.data["values"]).query(
        "group == 'Observed'"
    )
    assert drawn["x"].max() == 2017 and drawn["y"].min() > 0


def test_an_earlier_year_keeps_each_series_lag(simulated_squid):
    data = simulated_squid.fit(2016).data
    assert data.years[-1] == 2016
    assert (
        np.isfinite(data.abundance[-1]).all()
        and np.isnan(data.catch[-1]).all()
        and np.isfinite(data.catch[-2]).all()
    )


@pytest.mark.parametrize(("form", "a"), [("beverton-holt", 12), ("ricker", 6), ("hockey-stick", 6)])
def test_reference_points_maximise_the_surplus(simulated_squid, form, a):
    fit = simulated_squid.fit(stock_recruit=form, fixed={"a": a})
    assert fit.status != "failed"
    curve = fit.curve(1, 0)
    spawners = np.geomspace(1e-3, 10, 200_001) * curve.b
    best = spawners[np.argmax(curve(spawners) * np.exp(-0.6) - spawners)]
    assert fit.derived("smsy")[-1, 1] == pytest.approx(best, rel=1e-3)
    points = outlook(fit, 1).points
    assert (points.target, points.msy) == pytest.approx((best, fit.derived("msy")[-1, 1]), rel=1e-3)


def test_costly_diagnostics(simulated_squid):
    fit = simulated_squid.fit()
    best = fit.summary["log_likelihood"]
    assert refits.jitter(fit, 4)["log_likelihood"].median() == pytest.approx(best, abs=1e-4)
    profile = refits.profile(fit).query("parameter == 'log_sd_f'")["drop"].to_numpy()
    # 0.75 standard errors to either side, where the likelihood is still nearly quadratic.
    assert (profile[4], (profile[3] + profile[5]) / 2) == pytest.approx((0, 0.75**2 / 2), abs=0.03)
    assert list(refits.leave_out(fit).index) == ["Index: autumn, survey", "Index: winter, survey"]
    runs = refits.self_test(fit, 8).query("quantity == 'recruits' and status != 'failed'")
    assert runs["estimate"].nunique() > 80 and (
        runs["estimate"] / runs["truth"]
    ).median() == pytest.approx(1, abs=0.15)


def test_peels_without_a_scale_do_not_enter_mohns_rho(simulated_squid):
    retro = Retrospective.of(simulated_squid.fit())
    assert sum("no upper bound" in peel.reason for peel in retro.peels) == 5 - len(retro.usable) > 0
    assert abs(retro.rho("recruits", "winter")) < 0.5


def test_a_held_parameter_is_not_varied_by_the_candidates(simulated_squid):
    fit = simulated_squid.fit()
    tasks = selection.candidates(fit.inputs.assuming({"fixed": {"a": 30}}, ""), fit.data)
    assert len(tasks) == 2 + 2 * 55 and not any("a" in task.values() for task in tasks)


@pytest.mark.parametrize(("years", "regime"), [(1, 0), (4, 1)])  # the second ends before a shift
def test_hindcast_predicts_from_the_peels_own_curve(simulated_squid, years, regime):
    fit = simulated_squid.fit()
    peel = fit.peel(years)
    predicted = np.log(peel.curve(1, regime)(peel.last("spawners", "winter"))) + peel.parameter(
        "log_q[winter, survey]"
    )
    before, last = np.log(fit.data.abundance[-years - 1 :, 1][:2])
    skill = refits.hindcast(Retrospective(fit, [peel]))
    assert skill.loc["Index: winter, survey", "mase"] == pytest.approx(
        abs(last - predicted) / abs(last - before), rel=1e-4
    )


def test_a_stock_without_catch_is_named(cli, tmp_path):
    folder = copy_stock("flying-squid-simulated", tmp_path / "squid")
    replace_in(folder / "index.csv", "1980,winter", "1980,wintre")
    result = cli("check", folder)
    assert result.code == 2 and "index.csv, row 5: stock 'wintre'" in result.err


@contextmanager
def serving(folder, monkeypatch):
    class Quiet(SimpleHTTPRequestHandler):
        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Quiet, directory=folder)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        monkeypatch.setenv("STOCKBOOK_FETCH_URL", f"http://127.0.0.1:{server.server_port}")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        yield
        server.shutdown()


@pytest.mark.parametrize("fault", ["altered", "missing"])
def test_download_is_checked_and_a_bad_one_changes_nothing(cli, tmp_path, monkeypatch, fault):
    """The served files are made up, in the authors' layout."""
    served, folder = tmp_path / "served", copy_stock("flying-squid", tmp_path / "squid")
    served.mkdir()
    both = (
        b'"Stock_ID","Year","Catch_biomass","Weight","Index"\n0,2000,5,250,NA\n1,2000,NA,300,2.5\n'
    )
    for name, content in zip(
        messir.SHA256, (both, both, b"Index_ID,Stock_ID,Year,Index\n2,1,2000,7\n"), strict=True
    ):
        (served / name).write_bytes(content)
        monkeypatch.setitem(messir.SHA256, name, hashlib.sha256(content).hexdigest())
    with serving(served, monkeypatch):
        assert "stockbook fetch" in cli("check", folder).err
        assert cli("fetch", folder).code == 0
        assert (
            folder / "2018/catch.csv"
        ).read_text() == "year,stock,thousand_tonnes\n2000,autumn,5\n"
        assert (
            folder / "index.csv"
        ).read_text() == "year,stock,index,value\n2000,winter,index 3,7\n"

        (folder / "2018/catch.csv").unlink()
        before = {path: path.read_bytes() for path in folder.rglob("*.*")}
        last = served / messir.INDEX_2019
        last.write_bytes(last.read_bytes()[:-3]) if fault == "altered" else last.unlink()
        result = cli("fetch", folder)
    assert (
        result.code == 2 and ("checksum" if fault == "altered" else "download failed") in result.err
    )
    assert {path: path.read_bytes() for path in folder.rglob("*.*")} == before
