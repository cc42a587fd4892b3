"""A season whose data do not bound the stock left gives no number."""

from dataclasses import replace

import numpy as np
import pytest
from helpers import cell

from stockbook.models.depletion.estimate import is_unbounded
from stockbook.sections.sheet import sheet_of_fit


@pytest.mark.parametrize(
    ("final", "expected"),
    [
        (lambda rng: rng.lognormal(1, 1.5, 2000), False),  # a long tail, well under the catch
        (lambda rng: rng.uniform(0, 9800, 2000), True),  # the prior itself
        (lambda rng: np.append(rng.lognormal(1, 1, 1800), rng.uniform(0, 9800, 200)), True),
        (lambda rng: rng.normal(4000, 200, 2000), False),  # little was taken, but that is known
    ],
)
def test_what_counts_as_unbounded(final, expected):
    left = final(np.random.default_rng(0))
    assert is_unbounded(left + 200, left) == expected


@pytest.mark.slow
def test_a_cpue_that_barely_falls_gives_a_reason_in_place_of_a_number(season_of):
    catch = {"day": range(1, 8), "catch": [30, 21, 33, 24, 31, 20, 27], "effort": 10}
    fit = season_of(catch, method="delury", estimator="bayes", reference_point=20).fit()
    assert fit.status == "failed" and "do not bound the stock left" in fit.reason
    assert fit.estimates.empty and "probability_below_reference_point" not in fit.summary
    assert "do not bound the stock left" in sheet_of_fit(fit).status
    assert fit.advice().stocks["total"]["days_left"] is None


@pytest.mark.slow
def test_no_simpler_method_fills_in_for_an_unbounded_integrated_model(season_of):
    catch = {"day": range(1, 8), "catch": [60, 49, 41, 30, 26, 19, 15], "effort": 10}
    bounded = season_of(catch, method="delury", estimator="bayes").fit()
    assert "by the Phiri model" in cell(bounded, "methods").text
    fit = replace(
        bounded,
        prepared=bounded.prepared._replace(method="integrated"),
        outcome=replace(bounded.outcome, bounded=False),
        status="failed",
    )
    verdict = cell(fit, "methods").text
    assert "do not bound the stock left" in verdict and "The stock left is" not in verdict
    assert list(cell(fit, "methods").exhibits[0].frame) == ["Quantity", "Integrated (this report)"]
