"""What the curve, the reference points and the forecast say, each as Markdown."""

import numpy as np

from stockbook.advice.cautions import why_no_abc
from stockbook.advice.forecast import ABC_AFTER, JUDGED_AFTER
from stockbook.advice.history import RECENT_YEARS
from stockbook.runtime.sentences import N_, _, paragraph
from stockbook.runtime.words import chance, number, plain, trend

from .labels import estimate, last_fished
from .management import Management

FORMS = {
    "hockey-stick": N_("hockey-stick"),
    "beverton-holt": N_("Beverton-Holt"),
    "ricker": N_("Ricker"),
}


def curve_verdict(advice: Management) -> str:
    """Which curve the advice uses, and why. It needs a forecast."""
    if advice.assumptions.f_proxy:
        return _("The advice takes recruitment to vary about its past mean, whatever the SSB.")
    form = _(FORMS.get(advice.curve.form, advice.curve.form))
    if advice.adopted:
        return _("The advice uses the adopted {form} curve.", form=form)
    blanks = {"form": form, "years": len(advice.pairs)}
    if advice.assumptions.stock_recruit:
        return _(
            """The advice uses a {form} curve, as stock.yml asks, fitted to {years} years of
            estimates.""",
            **blanks,
        )
    return _(
        """The advice uses a {form} curve, which ranks first by AICc when each form is fitted to
        {years} years of estimates.""",
        **blanks,
    )


def recruitment_verdict(advice: Management) -> str:
    """The curve, and how the latest recruits compare with it. It needs a forecast."""
    recent = advice.residuals_about(advice.future_curve).tail(RECENT_YEARS)
    if len(recent) < 2:
        return curve_verdict(advice)
    against_it = _(
        """The recruits of {first} to {last} were {ratio} times what that would give, as a
        geometric mean.""",
        first=recent.index[0],
        last=recent.index[-1],
        ratio=number(np.exp(recent.mean()), 2),
    )
    return paragraph(curve_verdict(advice), against_it)


def points_verdict(advice: Management) -> str:
    """The three levels of SSB that the rule uses."""
    if (points := advice.points) is None:
        return paragraph(plain(advice.why_no_msy), _("So the rule has no reference points."))
    return _(
        "The target is an SSB of {target} t, the limit is {limit} t, and the ban is at {ban} t.",
        target=number(points.target),
        limit=number(points.limit),
        ban=number(points.ban),
    )


def level_verdict(advice: Management) -> str:
    """The trend in SSB, and the latest F."""
    year = last_fished(advice.fit)
    return _(
        "SSB has been {trend} over the last five years, and mean F in {year} was {f}.",
        trend=trend(estimate(advice.fit, "ssb")),
        year=year,
        f=number(estimate(advice.fit, "fbar")[year]),
    )


def kobe_verdict(advice: Management) -> str:
    """How many of the Kobe plot's years are on the wrong side of each line. Empty without one."""
    years = advice.status.loc[: last_fished(advice.fit)].dropna(subset=["spawners", "f"])
    if years.empty:
        return ""
    return _(
        "SSB was below the target in {low} of {years} years, and F was above Fmsy in {high}.",
        years=len(years),
        low=int((years["spawners"] < 1).sum()),
        high=int((years["f"] > 1).sum()),
    )


def mean_catch_verdict(advice: Management) -> str:
    """Where the catch goes if fishing stays as it is. It needs a forecast."""
    catch = advice.forecast.at_current_f.catch.mean(axis=1)
    return _(
        "At current F the mean catch is {soon} t in {abc_year}, and {later} t in {year}.",
        soon=number(catch[ABC_AFTER - 1]),
        abc_year=advice.fit.year + ABC_AFTER,
        later=number(catch[JUDGED_AFTER - 1]),
        year=advice.fit.year + JUDGED_AFTER,
    )


def abc_verdict(advice: Management) -> str:
    """The ABC, beside the catch at current F. It needs a forecast."""
    if np.isnan(advice.abc):
        return paragraph(_("There is no ABC."), plain(why_no_abc(advice)))
    return _(
        "The ABC for {year} is {tonnes} t, where current F would take {unchanged} t.",
        year=advice.forecast.abc_year,
        tonnes=number(advice.abc),
        unchanged=number(advice.forecast.at_current_f.catch[ABC_AFTER - 1].mean()),
    )


def outcome_verdict(advice: Management) -> str:
    """Ten years on, at current F and with no fishing. It needs a forecast."""
    fished, unfished = advice.forecast.at_current_f, advice.forecast.unfished
    year = advice.fit.year + JUDGED_AFTER
    if advice.points:
        return _(
            """The chance of being above the target in {year} is {fished} at current F, and
            {unfished} with no fishing.""",
            year=year,
            fished=chance(advice.outlook.chances(fished).target),
            unfished=chance(advice.outlook.chances(unfished).target),
        )
    return _(
        "Mean SSB in {year} is {fished} t at current F, and {unfished} t with no fishing.",
        year=year,
        fished=number(fished.spawners[JUDGED_AFTER - 1].mean()),
        unfished=number(unfished.spawners[JUDGED_AFTER - 1].mean()),
    )
