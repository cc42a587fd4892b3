"""The review of a season's fit: its length, its chains, and its fit to the data."""

from collections.abc import Iterator

import pandas as pd

from stockbook.report import Figure, Table
from stockbook.report.charts import layer, plot
from stockbook.report.checklist import Finding
from stockbook.runtime.messages import Message
from stockbook.runtime.sentences import _, ngettext
from stockbook.runtime.words import listed, number, percent
from stockbook.stocks.fit import Fit

from ..estimate import DIVERGENT, EFFECTIVE, R_HAT, SHORT_SEASON
from ..fit import SeasonFit
from ..outcome import LABELS
from ..posterior import Predictive, quantiles
from ..years import Years
from .daily import DAY, by_day


def _season_length(days: int) -> Finding:
    check = Message.of_check(
        _("Length of the season"),
        days >= SHORT_SEASON,
        ngettext("{count} fished day", "{count} fished days", days),
        _("Treat the stock left as an overestimate, and fit again after each day."),
        consequence=_(
            "The season has too few fished days to judge it well. Fit it again after each day."
        ),
        major=True,
    )
    return Finding([check])


def _convergence(fit: SeasonFit) -> Finding:
    statistics = fit.statistics
    r_hats, sizes = pd.Series(statistics["r_hat"]), pd.Series(statistics["effective_sample_size"])
    r_hat_name, size_name = _("R-hat"), _("Effective sample size")
    longer = _("Raise 'draws' in stock.yml.")
    unsettled = _("The computation has not settled, so another run could give another stock left.")
    checks = [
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
    frame = pd.DataFrame({r_hat_name: r_hats, size_name: sizes})
    table = Table(
        _("Convergence of {draws} draws in four chains.", draws=number(statistics["draws"], 0)),
        frame.rename(lambda name: _(LABELS[name])).rename_axis(_("Quantity")).reset_index(),
        {r_hat_name: 3, size_name: 0},
    )
    if r_hats.max() <= R_HAT:
        text = _("The four chains agree on the initial stock and the stock left.")
    else:
        text = _("The four chains do not fully agree on the stock's size.")
    return Finding(checks, text, [table], _("Convergence"))


def _catch_figure(predictive: Predictive) -> Figure:
    landings = predictive.season.landings
    buckets = quantiles(predictive.buckets).assign(
        x=landings["day"] + 1, fleet=landings["fleet"], catch=landings["catch"]
    )
    chart = plot(
        layer("point", buckets, _("Predicted"), panel="fleet"),
        layer("point", buckets, _("Observed"), y="catch", panel="fleet", band=False),
        x=_(DAY),
        y=_("Catch (buckets)"),
        log="y",
    )
    return Figure(_("Catch by fleet, with 90% prediction intervals."), chart)


def _length_figure(predictive: Predictive) -> Figure:
    days = predictive.season.samples["day"].to_numpy()
    samples = pd.DataFrame({"x": days + 1, "y": predictive.sample_lengths})
    chart = plot(
        layer("line", by_day(predictive.new_school_lengths), _("A new school")),
        layer("point", samples, _("Samples")),
        x=_(DAY),
        y=_("Length (mm)"),
        zero="",
    )
    return Figure(_("Mean length of each sample, with the 90% prediction interval."), chart)


def _share_predicted(predictive: Predictive) -> float:
    """Of the samples, those whose mean length is in their day's interval for a new school."""
    days = predictive.season.samples["day"].to_numpy()
    bounds = quantiles(predictive.new_school_lengths).iloc[days].reset_index()
    return pd.Series(predictive.sample_lengths).between(bounds["lower"], bounds["upper"]).mean()


def _fit_to_data(predictive: Predictive) -> Finding:
    catch_errors = predictive.catch_errors()
    rows = {_("Catch, {fleet}", fleet=fleet): errors for fleet, errors in catch_errors.items()}
    rows[_("Mean length")] = predictive.length_errors()
    frame = pd.DataFrame(list(rows.values()), index=list(rows))
    p_values = frame[["mpe_p", "rmspe_p"]].to_numpy()
    check = Message.of_check(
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
    text = _(
        """The root mean square error of the catches is {error} in the fleet that fits worst (@1,
        @3). Each landing has a gear efficiency of its own, so a close fit to them proves little.
        The 90% intervals for a new school hold the mean lengths of {share} of the samples (@2).""",
        error=percent(max(one.rmspe for one in catch_errors.values()) / 100, 1),
        share=percent(_share_predicted(predictive)),
    )
    headings = {
        "mpe": _("MPE (%)"),
        "mpe_p": _("p of MPE"),
        "rmspe": _("RMSPE (%)"),
        "rmspe_p": _("p of RMSPE"),
    }
    table = Table(
        _("""Mean (MPE) and root mean square (RMSPE) percentage errors, with posterior predictive
        p-values."""),
        frame.rename(columns=headings).rename_axis(_("Data")).reset_index(),
        decimals=2,
    )
    exhibits = (_catch_figure(predictive), _length_figure(predictive), table)
    return Finding([check], text, exhibits, _("Fit to the data"))


def _published(years: Years) -> list[Finding]:
    """What can be checked of estimates that were made elsewhere."""
    remedy = _("Compare the table with its source.")
    bounded = years.rows.dropna(subset=["lower", "upper"])
    outside = bounded[~bounded["estimate"].between(bounded["lower"], bounded["upper"])]
    how_many = _("{some} of {all} do not", some=len(outside), all=len(bounded))
    grown = years.medians.index[years.medians["exploitation_rate"] < 0]
    if grown.empty:
        when = _("It rises in no year")
    else:
        when = _("It rises in {years}", years=listed(grown))
    checks = [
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
    return [Finding(checks)]


def findings(fit: Fit) -> Iterator[Finding]:
    """The checks that suit the fit's method, for the report's review."""
    if not isinstance(fit, SeasonFit):
        yield from _published(fit.once(Years))
        return
    if fit.prepared.season.has_catch:
        yield _season_length(fit.prepared.season.fished_days)
    if "r_hat" in fit.statistics:
        yield _convergence(fit)
    if fit.has_daily_series:
        yield _fit_to_data(fit.predictive())
