"""The parameters and where each comes from, the matrix, and what follows from it."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from stockbook.report import Figure, Table, number, percent
from stockbook.report.charts import Layer, layer, plot
from stockbook.report.checklist import Check, Finding
from stockbook.report.page import Page

from ..assumptions import Assumptions, Targets
from ..calibration import across_rounding, results
from ..fitted import MatrixFit
from ..life_history import (
    SPAWNERS,
    STAGES,
    clutch_sizes,
    derived_fishing_survivals,
    growth_shares,
    share_large,
)
from ..matrix import AGE, LARGE, eigenvectors, elasticities, growth_rate, projection, rates_of
from ..scenarios import (
    FALLING_WITH_AGE,
    ILLUSTRATIVE_CURVE_SE,
    ILLUSTRATIVE_LARVAL_SURVIVAL,
    by_age,
)

SPAWNER_NAMES = [kind.replace("_", ", ") for kind in SPAWNERS]
_B4 = {
    "λ if survival falls with age": (FALLING_WITH_AGE, 1.24),
    "λ if survival rises with age": (FALLING_WITH_AGE[::-1], 0.53),
}
_GROWTH = {
    "g0": "g0",
    "spr0": "Gspr0",
    "sum0": "Gsum0",
    "sprS1": "Gspr1",
    "sprS2": "Gspr2",
    "sumS1": "Gsum1",
    "sumS2": "Gsum2",
}


def data_label(fit: MatrixFit) -> str | None:
    """What the report's first screen says of its data, where stock.yml would be wrong."""
    if fit.calibrated:
        return "Calibrated to published results"
    return (
        "Fecundities as entered, not calibrated"
        if fit.inputs.settings.data == "calibrated"
        else None
    )


def parameter_table(fit: MatrixFit) -> Table:
    a, published = fit.assumptions, Assumptions()

    def source(key: str, usual: str = "published") -> str:
        return usual if getattr(a, key) == getattr(published, key) else "entered"

    def several(values: ArrayLike) -> str:
        shown = [number(value) for value in np.ravel(values)]
        return shown[0] if len(set(shown)) == 1 else ", ".join(shown)

    larval, se = (
        a.larval_survival or ILLUSTRATIVE_LARVAL_SURVIVAL,
        a.growth_curve_se or ILLUSTRATIVE_CURVE_SE,
    )
    shares, derived = growth_shares(a.growth_curve), derived_fishing_survivals()
    rows = [
        (
            "Natural survival, SA",
            several(a.natural_survival),
            source("natural_survival"),
            f"M = {several(-np.log(a.natural_survival))}",
        ),
        (
            "Survival from discarding, ED",
            several([fit.rates.discard, fit.rates.summer_discard]),
            "entered" if a.summer_discard_survival else source("discard_survival"),
            f"The rounded figures of A2 give {number(derived[0])}",
        ),
        (
            "Survival from landing, EL",
            several(a.landing_survival),
            source("landing_survival"),
            f"The rounded figures of A2 give {number(derived[1])}",
        ),
        *(
            (
                f"Share that grows large, {name}",
                number(shares[key]),
                source("growth_curve", "derived"),
                "From the growth curve",
            )
            for key, name in _GROWTH.items()
        ),
        (
            "Clutch of a small and a large female",
            "; ".join(number(eggs, 0) for eggs in clutch_sizes()),
            "derived",
            "Means over 7-10 and 10-14 cm",
        ),
        *(
            (
                f"Fecundity, {name}",
                number(value),
                "calibrated" if fit.calibrated else "entered",
                "Eggs times larval survival",
            )
            for name, value in zip(SPAWNER_NAMES, fit.rates.fecundity, strict=True)
        ),
        (
            "Larval survival, spring and summer",
            f"{number(larval.spring)}; {number(larval.summer)}",
            source("larval_survival", "illustrative"),
            "For egg counts and two scenarios",
        ),
        (
            "Errors of the growth curve",
            several(list(se.model_dump().values())),
            source("growth_curve_se", "illustrative"),
            "For one scenario",
        ),
    ]
    caption = (
        "Parameters. Derived ones are computed from published formulas; illustrative "
        "ones are our "
        "own round numbers."
    )
    return Table(caption, pd.DataFrame(rows, columns=["Parameter", "Value", "Source", "Remark"]))


def growth_figure(fit: MatrixFit) -> Figure:
    months = np.arange(6, 49)
    curve = pd.DataFrame({"x": months, "y": share_large(fit.assumptions.growth_curve, months)})
    return Figure(
        "The share that has reached 10 cm, by age.",
        plot(layer("line", curve, "Share"), x="Age (months)", y="Share that is large", height=160),
    )


def _independent(fecundity: np.ndarray) -> list[float]:
    rates = rates_of(Assumptions(), fecundity)
    return [float(growth_rate(by_age(rates, multipliers))) for multipliers, _ in _B4.values()]


def calibration(page: Page, fit: MatrixFit) -> None:
    if not fit.calibrated:
        return page.say("stock.yml gives the fecundities, so no calibration was run.")
    targets: Targets = fit.assumptions.calibration_targets
    corners = [fit.rates.fecundity, *across_rounding(targets)]
    values = np.array(
        [
            [*results(one), *_independent(one), growth_rate(fit.rates._replace(fecundity=one))]
            for one in corners
        ]
    )
    frame = pd.DataFrame(
        {
            "Result": [
                "Share of recruits from summer",
                "Share of recruits from small spawners",
                "λ with seasonal discard survival",
                *_B4,
                "λ of this report",
            ],
            "Role": ["target" if targets == Targets() else "target, as entered"] * 3
            + ["test"] * 2
            + ["result"],
            "Published": [
                *targets.model_dump().values(),
                *(value for _, value in _B4.values()),
                np.nan,
            ],
            "Model": values[0],
            "Least": values.min(axis=0),
            "Most": values.max(axis=0),
        }
    )
    page.present(
        "1",
        f"""The four fecundities are in the main paper, which we do not have. They are
        **calibrated**, each time this report is made, to the three targets of @1, with the spring
        ratio of small to large taken from the clutch sizes. Two further published results are not
        used, and so test the calibration. The targets are printed to two decimals: across that
        rounding, **λ runs from {number(values[:, -1].min(), 3)} to
        {number(values[:, -1].max(), 3)}**. That range leaves out the error of the published rates
        themselves.""",
        Table(
            "The calibration, with the least and most of each result across the rounding of "
            "the targets.",
            frame,
            {"Published": 2, "Model": 3, "Least": 3, "Most": 3},
        ),
    )


def _by_stage(caption: str, matrix: np.ndarray, decimals: int) -> Table:
    frame = pd.DataFrame(
        np.where(matrix != 0, matrix, np.nan), pd.Index(list(STAGES), name="To"), list(STAGES)
    )
    return Table(
        f"{caption} Columns are this year's stage; a dash is zero.", frame.reset_index(), decimals
    )


def matrix_table(fit: MatrixFit) -> Table:
    return _by_stage("The projection matrix.", np.asarray(projection(fit.rates)), 4)


def life_cycle_figure(fit: MatrixFit) -> Figure:
    spring = np.array([stage.startswith("spr") for stage in STAGES])
    nodes = pd.DataFrame(
        {
            "x": 2.0 * AGE,
            "y": np.where(spring, 1, -1) * np.where(AGE == 0, 1.2, np.where(LARGE, 2, 0.7)),
            "stage": list(STAGES),
        }
    )
    matrix, edges, (across, up) = np.asarray(projection(fit.rates)), [], (120, 65)  # pixels a unit
    for to, source in np.argwhere(matrix > 0):
        start, end = (nodes.loc[i, ["x", "y"]].to_numpy(float) * (across, up) for i in (source, to))
        if to == source:
            nodes.loc[to, "stage"] += (
                f" ({'spawns' if to < 2 else 'keeps'} {number(matrix[to, to], 2)})"
            )
            continue
        heading = (end - start) / np.hypot(*(end - start))
        aside = 3 * np.array([heading[1], -heading[0]])
        ends = (
            (start + 14 * heading + aside) / (across, up),
            (end - (40 if to < 2 else 16) * heading + aside) / (across, up),
        )
        kind = "Survival" if to >= 2 else ("Spring spawning", "Summer spawning")[to]
        edges.append(
            (
                *ends[0],
                *ends[1],
                np.degrees(np.arctan2(*heading)) % 360,
                kind,
                f"{list(STAGES)[source]} to {list(STAGES)[to]}: {number(matrix[to, source])}",
            )
        )
    arrows = pd.DataFrame(
        edges, columns=["x", "y", "x2", "y2", "run", "group", "label"]
    ).sort_values("group", ascending=False)
    chart = plot(
        Layer("arrow", arrows),
        layer("point", nodes, label="stage"),
        layer("text", nodes, label="stage"),
        x="Age",
        y="Stage",
        height=310,
        bare=True,
    )
    chart.description = (
        "Life cycle: spring-born stages above and summer-born below, ageing from "
        "left to right, "
        "with arrows for survival and spawning."
    )
    return Figure(
        "The life cycle. Spring-born shrimp are above and summer-born below; S is small and "
        "L is large.",
        chart,
    )


def structure_table(fit: MatrixFit) -> Table:
    _, structure, values = eigenvectors(projection(fit.rates))
    frame = pd.DataFrame(
        {
            "Stage": STAGES.keys(),
            "Meaning": STAGES.values(),
            "Stable share (%)": 100 * structure,
            "Reproductive value": values,
        }
    )
    return Table(
        "The stable structure, and reproductive values, which average 1 over it.", frame, stub=2
    )


def recruits_table(fit: MatrixFit) -> Table:
    shares = np.array([fit.last("recruit_share", kind) for kind in SPAWNERS]).reshape(2, 2)
    frame = pd.DataFrame(
        100 * shares, pd.Index(["Spring", "Summer"], name="Spawning"), ["Small (%)", "Large (%)"]
    )
    caption = (
        "Recruits by season and by size of spawner."
        + " At the published rates, their sums are calibration targets." * fit.calibrated
    )
    return Table(caption, frame.assign(**{"Both (%)": frame.sum(axis=1)}).reset_index(), 1)


def _elasticities(fit: MatrixFit) -> pd.Series:
    e = elasticities(fit.rates)[0]
    values = {
        f"Natural survival, age {age}": v
        for age, v in zip(("0", "1", "2+"), e.natural, strict=True)
    }
    values |= {
        "Discard survival, Jul-Aug": e.summer_discard,
        "Discard survival, other months": e.discard,
        "Landing survival": e.landing,
    }
    values |= {f"Fecundity, {name}": v for name, v in zip(SPAWNER_NAMES, e.fecundity, strict=True)}
    return pd.Series(values, dtype=float)


def elasticity_verdict(fit: MatrixFit) -> str:
    values = _elasticities(fit)
    return (
        f"λ responds most to {values.idxmax().lower()}: 1% more of it raises λ by "
        f"{percent(values.max() / 100, 2)}."
    )


def elasticity_figure(fit: MatrixFit) -> Figure:
    bars = _elasticities(fit).rename_axis("y").rename("x").reset_index()
    return Figure(
        "Elasticity of λ to each rate.",
        plot(layer("bar", bars, "Elasticity"), x="Elasticity", y="Rate", zero="x"),
    )


def elasticity_table(fit: MatrixFit) -> Table:
    return _by_stage(
        "Elasticity of λ to each entry of the matrix.", np.asarray(elasticities(fit.rates)[1]), 4
    )


def findings(fit: MatrixFit) -> list[Finding]:
    matrix, by_entry = np.asarray(projection(fit.rates)), np.asarray(elasticities(fit.rates)[1])
    rate, structure, values = eigenvectors(matrix)
    gap = np.abs(by_entry - np.outer(values, structure) * matrix / rate).max()
    checks = [
        Check(
            "Elasticities",
            gap < 1e-8,
            (
                f"They sum to {number(by_entry.sum(), 6)}, and {'match' if gap < 1e-8 else 'miss'} "
                "the eigenvector formula"
            ),
            "Two eigenvalues may be equal: do not use the elasticities.",
        ),
        Check(
            "Fecundities are known",
            not fit.calibrated,
            "calibrated" if fit.calibrated else "entered",
            "Enter the main paper's values in stock.yml.",
        ),
    ]
    if fit.calibrated:
        found, printed = _independent(fit.rates.fecundity), [value for _, value in _B4.values()]
        pairs = "; ".join(
            f"{number(a, 3)} against {b}" for a, b in zip(found, printed, strict=True)
        )
        checks.append(
            Check(
                "Calibration meets unused results within 0.01",
                bool(np.allclose(found, printed, 0, 0.01)),
                pairs,
                "Check the targets against the paper.",
            )
        )
    return [Finding(checks)]
