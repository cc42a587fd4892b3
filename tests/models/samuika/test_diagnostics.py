"""SAMUIKA's refits, peels and hindcasts."""

import numpy as np
import pytest

from stockbook.diagnostics import refits
from stockbook.diagnostics.hindcast import hindcast
from stockbook.diagnostics.retrospective import Retrospective

pytestmark = pytest.mark.slow


def test_costly_diagnostics(simulated_squid_fit):
    fit = simulated_squid_fit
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


def test_peels_without_a_scale_do_not_enter_mohns_rho(simulated_squid_fit):
    retro = Retrospective.of(simulated_squid_fit)
    assert sum("no upper bound" in peel.reason for peel in retro.peels) == 5 - len(retro.usable) > 0
    assert abs(retro.rho("recruits", "winter")) < 0.5


@pytest.mark.parametrize(("years", "regime"), [(1, 0), (4, 1)])  # the second ends before a shift
def test_hindcast_predicts_from_the_peels_own_curve(simulated_squid_fit, years, regime):
    fit = simulated_squid_fit
    peel = fit.peel(years)
    predicted = np.log(peel.curve(1, regime)(peel.last("spawners", "winter"))) + peel.parameter(
        "log_q[winter, survey]"
    )
    before, last = np.log(fit.data.abundance[-years - 1 :, 1][:2])
    skill = hindcast(Retrospective(fit, [peel]))
    assert skill.loc["Index: winter, survey", "mase"] == pytest.approx(
        abs(last - predicted) / abs(last - before), rel=1e-4
    )
