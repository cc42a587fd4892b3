"""This model's rows of the reviewer's checklist."""

from collections.abc import Iterator

import pandas as pd

from stockbook.runtime.messages import Message
from stockbook.runtime.sentences import _, ngettext
from stockbook.runtime.words import listed, number, percent
from stockbook.stocks.fit import Fit

from .estimate import DIVERGENT, EFFECTIVE, R_HAT, SHORT_SEASON
from .fit import SeasonFit
from .results import errors
from .years import Years


def _season_length(days: int) -> Message:
    return Message.of_check(
        _("Length of the season"),
        days >= SHORT_SEASON,
        ngettext("{count} fished day", "{count} fished days", days),
        _("Treat the stock left as an overestimate, and fit again after each day."),
        consequence=_(
            "The season has too few fished days to judge it well. Fit it again after each day."
        ),
        major=True,
    )


def _convergence(fit: SeasonFit) -> list[Message]:
    statistics = fit.statistics
    r_hats, sizes = pd.Series(statistics["r_hat"]), pd.Series(statistics["effective_sample_size"])
    r_hat_name, size_name = _("R-hat"), _("Effective sample size")
    longer = _("Raise 'draws' in stock.yml.")
    unsettled = _("The computation has not settled, so another run could give another stock left.")
    return [
        Message.of_check(
            r_hat_name,
            r_hats.max() <= R_HAT,
            _("{value} at most", value=f"{r_hats.max():.3f}"),
            longer,
            consequence=unsettled,
            major=True,
        ),
        Message.of_check(
            size_name,
            sizes.min() >= EFFECTIVE,
            _("{value} at least", value=f"{sizes.min():.0f}"),
            longer,
            consequence=unsettled,
            major=True,
        ),
        Message.of_check(
            _("Divergences"),
            statistics["divergences"] < DIVERGENT,
            percent(statistics["divergences"], 2),
            _("The tails may be wrong: compare with the other methods."),
            consequence=_("""The computation may have missed very small or very large stocks, so the
            intervals and the risk may be wrong."""),
            major=True,
        ),
    ]


def _predictions(fit: SeasonFit) -> Message:
    p_values = fit.once(errors)[["mpe_p", "rmspe_p"]].to_numpy()
    return Message.of_check(
        _("Posterior predictive checks"),
        bool(((p_values > 0.025) & (p_values < 0.975)).all()),
        _(
            "p-values run from {least} to {most}",
            least=number(p_values.min(), 2),
            most=number(p_values.max(), 2),
        ),
        _("Check the bucket weights and the length-weight curve, and look for odd samples."),
        consequence=_("""The model does not reproduce the catches or the lengths as it should, so
        its estimate of the stock may be biased."""),
        major=True,
    )


def _published(years: Years) -> list[Message]:
    """Return what can be checked of estimates that were made elsewhere."""
    remedy = _("Compare the table with its source.")
    bounded = years.rows.dropna(subset=["lower", "upper"])
    outside = bounded[~bounded["estimate"].between(bounded["lower"], bounded["upper"])]
    how_many = _("{some} of {all} do not", some=len(outside), all=len(bounded))
    grown = years.medians.index[years.medians["exploitation_rate"] < 0]
    if grown.empty:
        when = _("It rises in no year")
    else:
        when = _("It rises in {years}", years=listed(grown))
    return [
        Message.of_check(
            _("Medians lie in their intervals"),
            outside.empty,
            how_many,
            remedy,
            consequence=_(
                "Some estimates lie outside their own intervals, and may be copied wrongly."
            ),
            major=True,
        ),
        Message.of_check(
            _("The stock falls in each season"),
            grown.empty,
            when,
            remedy,
            consequence=_(
                "A season ends with more fish than it began with, which the model cannot give."
            ),
            major=True,
        ),
    ]


def checks(fit: Fit) -> Iterator[Message]:
    """Yield the checks that suit the fit's method."""
    if not isinstance(fit, SeasonFit):
        yield from _published(fit.once(Years))
        return
    if fit.prepared.season.has_catch:
        yield _season_length(fit.prepared.season.fished_days)
    if "r_hat" in fit.statistics:
        yield from _convergence(fit)
    if fit.has_daily_series:
        yield _predictions(fit)
