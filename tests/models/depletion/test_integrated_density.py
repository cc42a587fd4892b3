"""The integrated model's sampled density against the paper's plain one."""

from dataclasses import replace

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from scipy import stats
from scipy.special import expit

from stockbook.models.depletion import integrated, schools
from stockbook.models.depletion.data import arrange
from stockbook.models.depletion.integrated import Integrated
from stockbook.models.depletion.observations import rough_catches
from stockbook.models.depletion.season import LENGTHS


def plain_density(p, season, curve):
    """Equations 21-76 as the paper has them, without the samples, in the paper's parameters."""
    landings, weight = season.landings, np.exp(curve.intercept) * LENGTHS**curve.slope
    selected = expit(2 * np.log(3) * (LENGTHS - p["length_50"]) / p["length_range"])
    total = sum(
        stats.halfcauchy.logpdf(p[f"sd_{name}"], scale=10)
        for name in ("eta", "omega", "tau", "zeta")
    )
    total += sum(
        stats.norm.logpdf(p[name], scale=p[f"sd_{name}"]).sum() for name in ("eta", "omega", "tau")
    )
    numbers, shares = p["initial"] * p["phi"], []
    for day in range(season.days):
        rows = np.flatnonzero(landings["day"] == day)
        shares.append(numbers * selected / (numbers @ selected))
        f = p["effort"][rows] * np.exp(p["eta0"] + p["eta"][rows])
        caught = (1 - np.exp(-f.sum())) * selected * numbers
        for row, own in zip(rows, f, strict=True):
            kg, mean_weight = landings["kg"][row], shares[-1] @ weight
            buckets = mean_weight * caught.sum() * own / f.sum() * 1e5 / kg
            total += stats.norm.logpdf(
                landings["catch"][row],
                buckets,
                np.sqrt((buckets * curve.sd) ** 2 + buckets * mean_weight * 1e-3 / kg),
            )
        stay = np.r_[expit(p["omega0"] + p["omega"] + np.eye(11)[0] * p["tau"][day]), 1]
        numbers = (np.diag(stay) + np.diag(1 - stay[:-1], -1)) @ (numbers - caught)
    return total, np.array(shares)


@pytest.mark.slow
@pytest.mark.parametrize("by_catch", [True, False])
def test_sampled_density_is_the_papers_times_the_jacobian(reference_inputs, by_catch):
    """They differ by one constant, the flat priors' heights, wherever they are evaluated."""
    inputs = reference_inputs.assuming({"first_fished_days": 4}, "")
    season, curve = arrange(inputs), inputs.assumptions.length_weight
    season.landings.loc[2, "effort"] = np.nan
    season = replace(
        season, landings=season.landings.drop(5).reset_index(drop=True)
    )  # one fleet stays in port
    days, count, samples = season.days, len(season.landings), len(season.counts)
    data = integrated.lay_out(season, curve)[1]
    model = Integrated(days, count, 1, samples, by_catch)
    landing = ("real_landing", "day", "effort", "unknown_effort", "buckets", "bucket_kg")
    data = data._replace(
        real_day=data.real_day[:days],
        sample_day=data.sample_day[:samples],
        schools=schools.tabulate(season.counts, samples),
        **{name: getattr(data, name)[:count] for name in landing},
    )

    def natural(x):
        p = model.trajectory(x, data).named()
        names = (
            "initial eta0 sd_eta sd_omega sd_tau sd_zeta length_50 length_range omega0 omega "
            "tau eta scale"
        )
        return jnp.hstack([*(p[name] for name in names.split()), p["phi"][1:], p["effort"][2]])

    rng, gaps, largest_f = np.random.default_rng(0), [], 0
    jacobian, density = jax.jit(jax.jacfwd(natural)), jax.jit(model)
    for left, unrecruited in ((0.5, 0.1), (2, 0.3), (0.02, 0.01), (30, 0.5)):
        caught = rough_catches(season, curve)
        x = integrated.guess(
            replace(model, by_catch=True),
            data,
            season,
            caught,
            integrated.Trial(left, unrecruited, 3),
        )
        if not by_catch:
            initial, errors = (1 + left) * caught.sum(), rng.normal(size=count)
            x = integrated.changed(model, x, abundance=np.log(initial), eta0=-6.0, fishing=errors)
        x = x + rng.normal(0, 0.02, len(x))
        p = jax.device_get(integrated.trajectory(model, x, data).named())
        plain, shares = plain_density(p, season, curve)
        plain += schools.log_likelihood(
            np.log(shares)[data.sample_day], p["scale"], p["sd_zeta"], data.schools
        )
        gaps.append(float(density(x, data) - plain - np.linalg.slogdet(jacobian(x))[1]))
        largest_f = max(
            largest_f, np.bincount(data.day, p["effort"] * np.exp(p["eta0"] + p["eta"])).max()
        )
    assert np.ptp(gaps) < 1e-5
    assert largest_f > 2.4 or not by_catch  # the straight part of the map was reached too
