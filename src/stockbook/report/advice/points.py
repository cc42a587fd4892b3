"""The reference points, with the yield curve that they come from and the rule that they set."""

import numpy as np
import pandas as pd

from stockbook.advice.forecast import JUDGED_AFTER
from stockbook.advice.per_recruit import spawners_per_recruit, yield_per_recruit
from stockbook.advice.record import marked_as_ours
from stockbook.advice.rule import NO_POINTS, ReferencePoints, beta_in, harvest_rule
from stockbook.runtime.sentences import _, paragraph
from stockbook.runtime.words import amount, number, plain

from ..charts import Layer, layer, level, plot
from ..exhibits import Figure
from .forecasts import ABC_YEAR, Forecasts, rule_name


def _meanings(advice: Forecasts) -> list[str]:
    """Of the target, the limit, the ban and MSY, as this assessment estimates them."""
    if proxy := advice.adviser.assumptions.f_proxy:
        name = f"F{proxy:g}%SPR"
        return [
            _("{spawners} at {f}, with mean recruitment", spawners=advice.spawners, f=name),
            _("The lowest on record"),
            _("None, under a proxy"),
            _("Yield at {f}, which stands for MSY", f=name),
        ]
    return [
        _("{spawners} at MSY (SBmsy)", spawners=advice.spawners),
        _("Gives 60% of MSY when overfished"),
        _("Gives 10% of MSY when overfished"),
        _("Maximum sustainable yield"),
    ]


def levels(advice: Forecasts) -> list[tuple[str, str, str]]:
    """The reference points, as rows for `facts`. Adopted ones have our own beside them."""
    adopted, ours = advice.adviser.adopted_points, advice.adviser.estimated_points or NO_POINTS
    unit, meanings = advice.spawner_unit, _meanings(advice)
    names = {"target": _("SBtarget"), "limit": _("SBlimit"), "ban": _("SBban")}
    rows = []
    for (key, name), meaning in zip(names.items(), meanings, strict=False):
        estimate = amount(getattr(ours, key), unit)
        if adopted:
            beside = _("Adopted. This assessment gives: {value}", value=estimate)
            rows.append((name, amount(getattr(adopted, key), unit), beside))
        else:
            rows.append((name, estimate, _("Proposed. {meaning}", meaning=meaning)))
    msy = marked_as_ours(_("MSY")) if adopted else _("MSY")
    return [*rows, (msy, amount(ours.msy, advice.catch_unit), meanings[-1])]


def origin(advice: Forecasts) -> str:
    """Where the reference points come from, in Markdown. Empty if they are our own MSY's."""
    adviser, sentences = advice.adviser, []
    ours, adopted = adviser.estimated_points, adviser.adopted_points
    if adopted:
        target = amount(adopted.target, advice.spawner_unit)
        sentences.append(
            _("The reference points are adopted, with a target of {target}.", target=target)
        )
        if ours is None:
            sentences += [_("This assessment has no estimate of them."), plain(adviser.why_no_msy)]
        elif adopted.f:
            our_f = ours.multiplier * adviser.selected.spawner_f
            sentences.append(
                _(
                    """This assessment would put it at {target}, and Fmsy on the spawners at {ratio}
                    times the adopted one.""",
                    target=amount(ours.target, advice.spawner_unit),
                    ratio=number(float(our_f / adviser.managed.spawner_f), 2),
                )
            )
        else:
            sentences.append(
                _(
                    """This assessment would put it at {target}. No Fmsy is adopted, so ours is
                    used.""",
                    target=amount(ours.target, advice.spawner_unit),
                )
            )
    if proxy := adviser.assumptions.f_proxy:
        sentences.append(
            _(
                """F{percent}%SPR stands for Fmsy, and recruits are taken not to depend on the
                spawners.""",
                percent=f"{proxy:g}",
            )
        )
    return paragraph(*sentences)


def _level_lines(points: ReferencePoints) -> list[Layer]:
    named = {_("Target"): points.target, _("Limit"): points.limit, _("Ban"): points.ban}
    return [level(value, name, axis="x") for name, value in named.items()]


def yield_verdict(advice: Forecasts) -> str:
    """What the stock can give in the long run, in Markdown. Empty without our own MSY."""
    if (ours := advice.adviser.estimated_points) is None:
        return ""
    blanks = {
        "catch": amount(ours.msy, advice.catch_unit),
        "spawners": amount(ours.target, advice.spawner_unit),
    }
    if proxy := advice.adviser.assumptions.f_proxy:
        return _(
            """At F{percent}%SPR the long-run catch is {catch}, and the spawning stock settles at
            {spawners}.""",
            percent=f"{proxy:g}",
            **blanks,
        )
    return _(
        """By this assessment the long-run catch is greatest, at {catch}, when the spawning stock is
        about {spawners}.""",
        **blanks,
    )


def yield_figure(advice: Forecasts) -> Figure | None:
    """The long-run catch against the spawners that it leaves. None without our own MSY."""
    adviser = advice.adviser
    if adviser.estimated_points is None or adviser.points is None:
        return None
    chart = plot(
        layer("path", adviser.yield_curve(), _("Yield"), x="spawners", y="catch"),
        *_level_lines(adviser.points),
        x=advice.spawners_heading,
        y=_("Long-run catch ({unit})", unit=advice.catch_unit),
        zero="xy",
    )
    caption = _(
        """The yield curve{which}: where the stock settles at each F, from no fishing on the right.
        The lines are the reference points in use.""",
        which=advice.which,
    )
    return Figure(caption, chart)


def _beta_for_the_target(advice: Forecasts) -> str:
    outlook = advice.outlook
    year = outlook.last_year + JUDGED_AFTER
    enough = [
        beta for beta, runs in advice.at_each_beta.items() if outlook.chances(runs).target > 0.5
    ]
    if not enough:
        return _(
            """No β, not even zero, gives a better than even chance of being above the target in
            {year} (@2).""",
            year=year,
        )
    return _(
        """Of those tried, the highest β with a better than even chance of being above the target
        in {year} is {beta} (@2).""",
        year=year,
        beta=f"{max(enough):g}",
    )


def rule_verdict(advice: Forecasts, points: ReferencePoints) -> str:
    """What the choice of β does, in Markdown that cites the rule, the chances and the means."""
    shape = _(
        """The rule cuts F once the spawning stock is below the limit of {limit}, and reaches zero
        at {ban} (@1).""",
        limit=amount(points.limit, advice.spawner_unit),
        ban=amount(points.ban, advice.spawner_unit),
    )
    half, whole = (advice.at_each_beta[beta].catch[ABC_YEAR].mean() for beta in (0.5, 1.0))
    catches = _(
        "The mean catch in {year} is {half} with β = 0.5, and {whole} with β = 1 (@3).",
        year=advice.abc_year,
        half=amount(half, advice.catch_unit),
        whole=amount(whole, advice.catch_unit),
    )
    return paragraph(shape, _beta_for_the_target(advice), catches)


def rule_figure(advice: Forecasts) -> Figure | None:
    """F and the catch that the rule gives, against the spawners. None without reference points."""
    if (points := advice.adviser.points) is None:
        return None
    stock, beta = advice.adviser.managed, beta_in(advice.beta, advice.abc_year)
    spawners = np.union1d(np.linspace(0, 1.5 * points.target, 40), [points.ban, points.limit])
    rules = {
        rule_name(beta): harvest_rule(points, beta, spawners),
        "Fmsy": 0 * spawners + points.multiplier,
    }
    frames = []
    for name, multipliers in rules.items():
        per_spawner = [
            yield_per_recruit(stock, x) / spawners_per_recruit(stock, x) for x in multipliers
        ]
        panels = {
            _("F / Fmsy"): multipliers / points.multiplier,
            _("Catch ({unit})", unit=advice.catch_unit): spawners * per_spawner,
        }
        for title, values in panels.items():
            frames.append(pd.DataFrame({"x": spawners, "y": values, "name": name, "what": title}))
    chart = plot(
        layer("line", pd.concat(frames), group="name", panel="what"),
        *_level_lines(points),
        x=advice.spawners_heading,
        y=None,
        zero="xy",
    )
    caption = _(
        """The harvest rule in {year}{which}. The catch is that of a stock with the make-up that
        this F would leave in the long run, so it differs from the ABC.""",
        year=advice.abc_year,
        which=advice.which,
    )
    return Figure(caption, chart)
