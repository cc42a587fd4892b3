"""Search for the settings that a workbook does not state, and say what was found."""

from typing import Any

import numpy as np
import pandas as pd

from stockbook.diagnostics.bridging import shown
from stockbook.models.age_structured.advice import adviser_of
from stockbook.models.age_structured.fit import fit
from stockbook.models.age_structured.vpa.fit import VpaFit
from stockbook.runtime.sentences import _, with_commas
from stockbook.runtime.words import percent
from stockbook.stocks.fit import against_the_official
from stockbook.stocks.year import Inputs

from . import recruitment_search, tuning_search
from .found import Evidence, Found

Keys = dict[str, Any]
MOST_RIVALS, FEWEST_FORECAST_YEARS = 3, 5
RIVAL_GAP = 0.01
"""Any other tuning that comes this near is named."""
WIDE_MEDIAN = 0.02
"""A median gap over all years that no rounding of the catch explains."""


def _in_words(keys: Keys) -> str:
    """Return keys as stock.yml has them, with the indices that share an SD in place of
    `indices`."""
    groups: dict[str, list[str]] = {}
    for name, one in keys.get("indices", {}).items():
        if "sd_group" in one:
            groups.setdefault(one["sd_group"], []).append(name)
    shared = [_("one SD for {names}", names=" + ".join(names)) for names in groups.values()]
    return with_commas(
        [*(f"{k}: {shown(one)}" for k, one in keys.items() if k != "indices"), *shared]
    )


def _rivals(others: list[Any], found: Found) -> None:
    """Name the first few other trials that fit, or say that there are none."""
    lines = list({_in_words(one.keys): one.gap for one in others}.items())[:MOST_RIVALS]
    heading = _("These would do as well:") if lines else _("No other way does as well.")
    found.account.append(f"  {heading}")
    found.account += [f"    {words} ({percent(gap, 1)})" for words, gap in lines]


def _parameters(search: tuning_search.Search, tuned: VpaFit, found: Found) -> None:
    ours = search.parameters(tuned.vpa, tuned.vpa.final(tuned.solution.log_tuned[None]))
    for name, printed in search.evidence.indices.items():
        if printed and name in ours:
            each = (
                f"{key} {ours[name][key]:.3g} ({one.values.item():g})"
                for key, one in printed.items()
            )
            sentence = _(
                "Index {name}, ours (and the workbook's): {values}",
                name=name,
                values=with_commas(each),
            )
            found.account.append(f"  {sentence}")


def _tuning(inputs: Inputs, evidence: Evidence, found: Found) -> Keys:
    """Return the keys that tune the VPA as it was published, or none. `found` gains them too."""
    search = tuning_search.Search(inputs, evidence)
    trials = search.tried(ways := list(search.usual_ways()))
    usual_gap = min((one.gap for one in trials if one.fits), default=np.inf)
    # The rarer ways are many, and none can mend indices that do not give their own b and σ.
    if usual_gap > RIVAL_GAP and any(one.has_parameters for one in trials):
        ways += (rarer := list(search.weighted_ways()))
        # They have one more value to choose, so some come a little nearer by chance.
        trials += [one for one in search.tried(rarer) if one.gap < usual_gap / 3]
    if (confirmed := search.confirmed(trials)) is None:
        _no_tuning(trials, found)
        return {}
    best, tuned = confirmed
    sentence = _(
        """Of {count} ways of setting the last F, this gives the numbers at age of {year} within
        {gap} beyond their rounding: {keys}.""",
        count=len(ways),
        year=inputs.year,
        gap=percent(best.gap, 1),
        keys=_in_words(best.keys),
    )
    found.account.append(sentence)
    if tuned.vpa.is_tuned:
        _parameters(search, tuned, found)
    if tuned.vpa.rule == "selectivity" and tuned.solution.ridge:
        sentence = _(
            """Only one F is tuned, so some λ would give almost any published stock size. Check the
            inferred ridge against the agency's report."""
        )
        found.doubt(sentence)
    as_near = max(best.gap + tuning_search.AS_NEAR, RIVAL_GAP)
    others = [one for one in tuning_search.simplest(trials) if one.gap <= as_near]
    _rivals([one for one in others if one.keys != best.keys], found)

    found.unset("last_f")
    for key, value in best.keys.items():
        if key != "indices":
            found.infer(key, value, _("gives the published numbers at age"))
    for name, keys in best.keys.get("indices", {}).items():
        found.infer_index(name, keys, _("gives the published fit"))
    return best.keys


def _no_tuning(trials: list[tuning_search.Trial], found: Found) -> None:
    nearest = min(trials, key=lambda one: one.gap, default=None)
    if nearest is None or not np.isfinite(nearest.gap):
        found.doubt(_("No way of setting the last F gives the published VPA, so that F is kept."))
        return
    if nearest.gap > tuning_search.GIVES_BACK:
        sentence = _(
            """No way of tuning gives the published VPA, so its last F is kept. The nearest is {gap}
            from the numbers at age.""",
            gap=percent(nearest.gap, 1),
        )
    else:
        sentence = _(
            """No way of tuning gives the published VPA, so its last F is kept. The nearest is {gap}
            from the numbers at age, but has another b or σ, or is not the best fit to the
            indices.""",
            gap=percent(nearest.gap, 1),
        )
    found.doubt(sentence)
    found.account.append(_("The nearest way of tuning is {keys}.", keys=_in_words(nearest.keys)))


def _recruitment(inputs: Inputs, found: Found) -> Keys:
    """Return the keys that draw recruits as the published forecast did, or none."""
    published = found.published.get("forecast")
    if published is None or "adopted_curve" not in found.keys:
        return {}
    if (fitted := fit(inputs)).status == "failed":
        return {}
    search = recruitment_search.Search(adviser_of(fitted), published)
    means = search.evidence[search.evidence["quantity"].isin(["ssb", "catch"])]
    if means["year"].nunique() < FEWEST_FORECAST_YEARS:  # some way would fit so few by chance
        return {}
    best, *others = search.trials()
    if not best.gap <= recruitment_search.GIVES_BACK:
        sentence = _(
            """No way of drawing recruits gives the published forecast, so they are lognormal. The
            nearest is typically {gap} from it.""",
            gap=percent(best.gap, 1),
        )
        found.doubt(sentence)
        return {}
    sentence = _(
        """This way of drawing recruits gives the published forecast, typically within {gap}:
        {keys}.""",
        gap=percent(best.gap, 1),
        keys=_in_words(best.keys),
    )
    found.account.append(sentence)
    _rivals([one for one in others if one.gap <= best.gap + recruitment_search.AS_NEAR], found)
    for key, value in best.keys.items():
        about = _("gives the published forecast")
        if key == "resample_years":
            about = _("gives the published forecast; move its last year on with the data")
        found.infer(key, value, about)
    return best.keys


def _outcome(inputs: Inputs, found: Found) -> None:
    """Say how near the stock, as it will be written, comes to the published results."""
    fitted = fit(inputs)
    if fitted.status == "failed":
        found.doubt(fitted.why_failed)
        return
    if "ssb" in (series := found.published.get("series", pd.DataFrame())):
        ours = fitted.series("ssb")["estimate"]
        gaps = (ours / series.set_index("year")["ssb"].where(lambda ssb: ssb > 0) - 1).abs()
        sentence = _(
            """Over all years, our SSB is within {widest} of the workbook's, with a median of
            {median}.""",
            widest=percent(gaps.max(), 1),
            median=percent(gaps.median(), 1),
        )
        (found.doubts if gaps.median() > WIDE_MEDIAN else found.account).append(sentence)
    if official := against_the_official(fitted):
        found.account.append(official.sentence)


def infer_settings(inputs: Inputs, found: Found) -> None:
    """Give `found` each setting that gives the workbook's results back. `inputs` are its stock's,
    with the published last F."""
    quick: Keys = {"bootstrap_runs": 0}
    points = inputs.assumptions.adopted_points
    if (points and points.f) or "advice" not in found.published:  # no result needs our own MSY
        quick["msy_statistic"] = "deterministic"
    inputs = inputs.assuming(quick, "import")
    if found.is_consistent and found.evidence and "last_f" in found.keys:
        inputs = inputs.assuming(_tuning(inputs, found.evidence, found), "import")
    if found.is_consistent:
        inputs = inputs.assuming(_recruitment(inputs, found), "import")
    _outcome(inputs, found)
