"""The settings and the biology that the blocks of the agency's VPA give, or imply."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from stockbook.models.age_structured.tables import name_cells
from stockbook.runtime.sentences import _, paragraph, with_commas
from stockbook.runtime.words import percent, spans

from .found import Found
from .ogives import maturity_of
from .settings_file import PLACEHOLDER_M
from .worked_back import Deaths, Printed, deaths_of

DISAGREES = 0.01
"""Blocks disagree where they differ by this share more than their rounding explains."""


class Biology(NamedTuple):
    """By age, or years by ages. None where the workbook neither gives nor implies it."""

    m: np.ndarray | None
    maturity: np.ndarray | None


@dataclass
class PublishedVpa:
    """The blocks, as years by ages. Numbers are in the catch's unit, and masses are tonnes."""

    years: np.ndarray
    ages: np.ndarray
    catch: Printed
    weight: Printed
    """Tonnes for each unit of number."""
    f: Printed | None
    numbers: Printed | None
    biomass: Printed | None
    ssb: Printed | None
    """By year."""

    def disagrees(self, gaps: np.ndarray, title: str, others: list[str], found: Found) -> bool:
        """Return whether a block is far from what the `others` imply, and if it is, say where."""
        if not (is_far := gaps > DISAGREES).any():
            return False
        years = self.years[: len(gaps)]
        if gaps.ndim > 1:
            cells = name_cells(is_far, years, self.ages)
            found.account.append(_("Check '{title}' at {cells}.", title=title, cells=cells))
        sentence = _(
            """The workbook disagrees with itself in {years}: '{title}' is up to {gap} from what
            follows from {others}. So no setting was searched for.""",
            years=spans(years[is_far.reshape(len(years), -1).any(axis=1)]),
            title=title,
            gap=percent(gaps.max(), 1),
            others=with_commas(others),
        )
        found.doubt(sentence)
        found.is_consistent = False
        return True


def _oldest_f_ratio(vpa: PublishedVpa) -> float:
    """Return α. Without a block of F, an F near enough for a ratio follows from the numbers."""
    if vpa.f:
        f = vpa.f.values
    elif vpa.numbers:
        rough = Deaths("pope", np.full(len(vpa.ages), PLACEHOLDER_M), 1.0)
        f = rough.f_for(vpa.catch.values, vpa.numbers.values)
    else:
        return 1.0
    before, oldest = f[:-1][np.isfinite(f[:-1, -2:]).all(axis=1), -2:].sum(axis=0)
    return round(float(oldest / before), 2 if vpa.f else 1) if before > 0 else 1.0


def _deaths(vpa: PublishedVpa, stated: np.ndarray | None, found: Found) -> Deaths | None:
    """Set the catch equation and α. Return them with M, unless nothing gives an M."""
    if (ratio := _oldest_f_ratio(vpa)) != 1:
        found.infer("oldest_f_ratio", ratio, _("from the F of the two oldest ages"))
    if vpa.numbers is None:
        about = _("pope or baranov; the workbook does not say")
        found.set("catch_equation", "pope", about, guess=True)
        found.guessed += ["mortality.csv"] * (stated is not None)
        return None if stated is None else Deaths("pope", stated, ratio)
    deaths, *others = deaths_of(vpa.catch, vpa.numbers, ratio, stated)
    gaps, sources = deaths.gaps(vpa.catch, vpa.numbers), ["年齢別漁獲尾数", "M"]
    if vpa.disagrees(gaps, "年齢別資源尾数", sources, found):
        found.set("catch_equation", deaths.equation, _("pope or baranov; neither fits"), guess=True)
        found.guessed.append("mortality.csv")
        return deaths
    found.infer("catch_equation", deaths.equation, _("from the numbers and the catch at age"))
    found.inferred.append("mortality.csv")
    m = with_commas(f"{one:g}" for one in (deaths.m if np.ptp(deaths.m) else deaths.m[:1]))
    sentence = _(
        """An M of {m} with catch_equation: {equation} gives the numbers along each cohort, within
        {gap} beyond their rounding.""",
        m=m,
        equation=deaths.equation,
        gap=percent(gaps.max(), 1),
    )
    rivals = {one.equation for one in others} - {deaths.equation}
    rival = _("So would {keys}.", keys=with_commas(rivals)) if rivals else ""
    found.account.append(paragraph(sentence, rival))
    return deaths


def _rebuild_zeros(vpa: PublishedVpa, deaths: Deaths, found: Found) -> None:
    """Replace each catch that is printed as zero, but has an F, by what that F takes."""
    if not (vpa.f and vpa.numbers):
        return
    catch = vpa.catch
    # A number that is printed as zero too is taken at the middle of what it could be.
    taken = deaths.catch_at(vpa.f.values, vpa.numbers.values.clip(min=vpa.numbers.error / 2))
    is_rebuilt = (catch.values == 0) & (taken > 0)
    if is_rebuilt.any():
        rebuilt = np.vectorize(lambda one: float(f"{one:.2g}"))(taken.clip(max=catch.error))
        vpa.catch = catch._replace(values=np.where(is_rebuilt, rebuilt, catch.values))
        sentence = _(
            """The catches that are printed as 0, {count} in all, are rebuilt from the published
            numbers and F. They are of age {ages}, in {years}.""",
            count=int(is_rebuilt.sum()),
            ages=spans(vpa.ages[is_rebuilt.any(axis=0)]),
            years=spans(vpa.years[is_rebuilt.any(axis=1)]),
        )
        found.account.append(sentence)
        found.data_notes.append(sentence)


def _check_f(vpa: PublishedVpa, deaths: Deaths, found: Found) -> None:
    if not (vpa.f and vpa.numbers and found.is_consistent):
        return
    lowest = deaths.catch_at(vpa.f.lowest, vpa.numbers.lowest)
    gaps = vpa.catch.gaps_from(lowest, deaths.catch_at(vpa.f.highest, vpa.numbers.highest))
    if deaths.oldest_f_ratio != 1:  # the oldest age's F is then a rule's, and not its catch's
        gaps[:, -1] = 0
    vpa.disagrees(gaps, "年齢別漁獲尾数", ["年齢別資源尾数", "年齢別漁獲係数"], found)


def _accept(vpa: PublishedVpa, deaths: Deaths | None, unread: list[str], found: Found) -> None:
    """Give the last year its published F, in the digits that the catch and the numbers have."""
    f, about = vpa.f.values[-1] if vpa.f else np.full(len(vpa.ages), np.nan), ""
    if vpa.numbers and deaths and found.is_consistent:
        exact = deaths.f_for(vpa.catch.values[-1:], vpa.numbers.values[-1:])[0]
        f = np.where(np.isfinite(exact), exact, f)
        about = _("from the catch and the numbers of {year}", year=vpa.years[-1])
    if np.isnan(f).any():
        found.lacks("年齢別漁獲係数")
        return
    keep = _("the published VPA; to tune it again, use selectivity or free, with its ridge")
    found.set("terminal_f", "given", keep, guess=True)
    about = paragraph(*unread) or about or _("as published for {year}", year=vpa.years[-1])
    found.set("last_f", [float(f"{one:.8g}") for one in f], about, guess=bool(unread))


def _maturity(vpa: PublishedVpa, stated: np.ndarray | None, found: Found) -> np.ndarray | None:
    if not (vpa.biomass and vpa.ssb):
        found.guessed += ["maturity.csv"] * (stated is not None)
        return stated
    maturity = maturity_of(vpa.biomass, vpa.ssb, stated)
    ends = ((one * maturity).sum(axis=1) for one in (vpa.biomass.lowest, vpa.biomass.highest))
    if vpa.disagrees(vpa.ssb.gaps_from(*ends), "親魚量", ["年齢別資源量"], found):
        found.guessed.append("maturity.csv")
        return maturity if stated is None else stated
    if stated is not None and (maturity == stated).all():
        return stated
    found.inferred.append("maturity.csv")
    found.account.append(_("This maturity at age gives the SSB of each year, as it is printed:"))
    ogives = pd.Series([with_commas(f"{one:g}" for one in row) for row in maturity], vpa.years)
    found.account += [
        f"  {spans(rows.index)}: {one}" for one, rows in ogives.groupby(ogives, sort=False)
    ]
    return maturity


def read(vpa: PublishedVpa, stated: Biology, unread: list[str], found: Found) -> Biology:
    """Set the keys that give the published VPA, and return its biology.

    `stated` is that of the forecast. `unread` has a sentence for each row that was not understood.
    """
    if deaths := _deaths(vpa, stated.m, found):
        _check_f(vpa, deaths, found)
        _rebuild_zeros(vpa, deaths, found)
    _accept(vpa, deaths, unread, found)
    if vpa.numbers and vpa.biomass:
        ends = vpa.numbers.lowest * vpa.weight.lowest, vpa.numbers.highest * vpa.weight.highest
        sources = ["年齢別資源尾数", "年齢別平均体重"]
        vpa.disagrees(vpa.biomass.gaps_from(*ends), "年齢別資源量", sources, found)
    biology = Biology(deaths.m if deaths else None, _maturity(vpa, stated.maturity, found))
    if tables := [name for name in found.inferred if name.endswith(".csv")]:
        sentence = _(
            "The values in {files} are inferred from the published results.",
            files=with_commas(tables),
        )
        found.data_notes.append(sentence)
    return biology
