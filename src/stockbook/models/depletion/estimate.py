"""Estimate one season by one method."""

from dataclasses import replace
from functools import partial

import jax
import jax.numpy as jnp
import numpy as np

from stockbook.inference import mcmc
from stockbook.inference.state_space import size
from stockbook.inputs.equations import USUAL, Equations
from stockbook.runtime.compiled import compiled
from stockbook.runtime.parallel import meanwhile
from stockbook.runtime.sentences import _, ngettext

from . import indices, point_estimates
from .assumptions import LengthWeight
from .conventional import Conventional, CpueLine, Removals, cpue_line, removals
from .outcome import Outcome, no_estimate
from .sampling import Effort, sample, summarise
from .season import Season
from .start import find_start, lay_out, trajectories
from .weights import numbers_caught

SHORT_SEASON = 15  # fished days
FEWEST_DAYS = {"integrated": 3, "least-squares": 3, "delury": 5, "phiri": 5}
DAILY_DRAWS = 1000  # the daily series are large, and this many are enough to draw them
_REPORTED = [
    "recruitment_rate",
    "gear_efficiency",
    "sd_eta",
    "length_50",
    "length_range",
    "omega0",
    "sd_omega",
    "sd_tau",
    "sd_zeta",
]

_quantities = compiled(static=1)(Conventional.quantities)


def _draws_to_keep(draws: dict[str, np.ndarray], season: Season) -> dict[str, np.ndarray]:
    """Every draw of a single number, and some draws of each series, without its padding."""
    kept = {name: values for name, values in draws.items() if values.ndim == 1}
    thin = slice(None, None, max(len(draws["initial"]) // DAILY_DRAWS, 1))
    for name in ("eta", "effort", "caught", "mean_weight", "buckets"):
        kept[name] = draws[name][thin, : len(season.landings)]
    for name in ("numbers", "log_shares"):
        kept[name] = draws[name][thin, : season.days]
    kept["scale"] = draws["scale"][thin, : len(season.counts)]
    for name in ("selected", "left", "omega"):
        kept[name] = draws[name][thin]
    for name in ("eta0", "sd_eta", "sd_zeta", "omega0", "sd_tau"):
        kept[f"thinned_{name}"] = draws[name][thin]
    return kept


def _sample_integrated(
    whole_season: Season, curve: LengthWeight, effort: Effort, own: Equations
) -> Outcome:
    season = whole_season.with_catches()
    if season.fished_days < FEWEST_DAYS["integrated"] or not len(season.counts):
        return no_estimate(
            _("the integrated model needs three days with a catch, and length samples")
        )
    model, data = lay_out(season, curve, own)
    if own:  # uncompiled, since compiled code would hide a NaN
        model.trajectory(jnp.zeros(size(model.shapes)), jax.tree.map(jnp.asarray, data))
    # Most seasons keep these coordinates.
    meanwhile(partial(mcmc.compile_sampler, model, data, size(model.shapes), effort.deepest))
    found = find_start(model, data, season, curve)
    if found is None:
        return no_estimate(_("no stock within the model's limits could yield these catches"))
    model, start = found
    outcome = sample(
        model, data, start, effort, lambda vectors: trajectories(model, vectors, data).named()
    )

    draws = outcome.draws
    waiting = indices.non_target(draws["numbers"][:, : season.days], draws["selected"])
    draws["recruitment_rate"] = indices.recruitment_rate(waiting, draws["initial"])
    draws["gear_efficiency"] = np.exp(draws["eta0"])
    if left_out := len(whole_season.landings) - len(season.landings):
        outcome.notices.append(
            ngettext(
                "{count} landing with effort but no catch is left out.",
                "{count} landings with effort but no catch are left out.",
                left_out,
            )
        )
    return replace(outcome, table=summarise(draws, _REPORTED), draws=_draws_to_keep(draws, season))


def _sample_conventional(
    method: str, data: Removals, line: CpueLine, effort: Effort, own: Equations
) -> Outcome:
    density, padded = Conventional(method, equations=own), data.padded()
    if own:
        density(jnp.asarray(density.start(data, line)), padded)
    free = np.ones(density.dense, bool)
    start = mcmc.climb(density, padded, density.start(data, line), free, 200)
    outcome = sample(
        density,
        padded,
        start,
        effort,
        lambda vectors: _quantities(density, vectors, padded)._asdict(),
    )
    return replace(outcome, table=summarise(outcome.draws, ["q"]))


def _weak_data(season: Season, line: CpueLine | None) -> list[str]:
    """Warnings about a season that gave an estimate, but says little."""
    warnings = []
    if line is None or not line.p_value < 0.05:
        warnings.append(
            _("""CPUE has not clearly fallen as the catch accumulated, so the data put only a weak
            upper bound on the stock. Do not rely on the estimate or the top of its interval.""")
        )
    if season.fished_days < SHORT_SEASON:
        warnings.append(
            _(
                "With only {days} fished days, the stock left tends to be overestimated.",
                days=season.fished_days,
            )
        )
    return warnings


def estimate(
    season: Season,
    curve: LengthWeight | None,
    method: str,
    estimator: str,
    effort: Effort,
    own: Equations = USUAL,
) -> Outcome:
    """`method` and `estimator` are as in stock.yml. Data that give no estimate give a reason."""
    if not season.has_catch:
        return no_estimate(_("nothing was caught this season"))
    data = removals(season, numbers_caught(season, curve), zeros=method != "phiri")
    line = cpue_line(data)
    fewest = FEWEST_DAYS["least-squares" if estimator == "least-squares" else method]
    days = season.fished_days if method == "integrated" else len(data.catch)
    if days < fewest:
        return no_estimate(
            _(
                "this method needs {fewest} fished days, and the season has {days}",
                fewest=fewest,
                days=days,
            )
        )

    if method == "integrated":
        assert curve is not None
        outcome = _sample_integrated(season, curve, effort, own)
    elif line is None or line.slope >= -1e-12 * abs(line.intercept) / data.total:
        return no_estimate(_("CPUE does not fall as the catch accumulates, so no depletion shows"))
    elif estimator == "bayes":
        outcome = _sample_conventional(method, data, line, effort, own)
    elif method == "delury":
        outcome = point_estimates.least_squares(data, line)
    else:
        outcome = point_estimates.maximum_likelihood(data, line)
    if outcome.table:
        outcome.warnings.extend(_weak_data(season, line))
    return outcome
