"""Find how a published VPA was tuned, by tuning it in each usual way and comparing the results.

The evidence is the last year's numbers at age, and the q, b and σ that are printed for each index.
"""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, product
from typing import Any, NamedTuple

import numpy as np

from stockbook.inputs import InputError
from stockbook.models.age_structured.assumptions import Assumptions
from stockbook.models.age_structured.vpa import recursion
from stockbook.models.age_structured.vpa.fit import VpaFit, fit
from stockbook.models.age_structured.vpa.setup import Vpa, prepare
from stockbook.models.age_structured.vpa.tuning import ROUGH, Tuning, log_abundance
from stockbook.runtime.parallel import run_all
from stockbook.runtime.sentences import _
from stockbook.stocks.year import Inputs

from .found import Evidence

Keys = dict[str, Any]
GIVES_BACK, AS_NEAR = 0.02, 0.003
"""The widest gap in the last numbers that is a fit; and how much wider a simpler fit's may be."""
NEAR_THE_RULE = 0.05
"""A rule for the last F is tuned only if the published F is this near to it already."""
NEAR = {"q": 0.1, "b": 0.03, "σ": 0.1}
"""How near to an index's printed parameters ours must be, as shares."""
COARSE_RIDGES, WORTH_REFINING = np.r_[0, 2, 5:100:5, 98], 0.2
"""The λ that are tried first, in percent; and a gap beyond which none between them will fit."""
TERMINAL_YEARS = (3, 5, 4, 2, 1, 6, 7, 10)
SHARES_OF_YOUNGEST = (0.9, 0.8, 0.7, 0.6, 0.4, 0.3, 0.2, 0.1, 0.95, 0.99)
"""frasyr's η: the weight of the youngest age in the penalty, where each other has 1 - η."""
MOST_CONFIRMED = 8


class Trial(NamedTuple):
    """One way of tuning, and how near it comes."""

    keys: Keys
    gap: float
    """The widest among the last year's numbers, as a share, beyond what rounding explains."""
    has_parameters: bool
    """Whether it also gives the b and σ that are printed."""

    @property
    def fits(self) -> bool:
        """Whether it gives the published VPA back."""
        return self.gap <= GIVES_BACK and self.has_parameters

    @property
    def length(self) -> float:
        """How much it takes to state: a key counts for one, and each digit of λ for a little."""
        percent = round(100 * self.keys.get("ridge", 0))
        groups = any("sd_group" in one for one in self.keys.get("indices", {}).values())
        stated = self.keys.keys() - {"indices"}
        return len(stated) + groups + 0.2 * bool(percent % 10) + 0.2 * bool(percent % 5)


def simplest(trials: list[Trial]) -> list[Trial]:
    """Return the trials that fit: first those as near as the best, in order of simplicity."""
    fitting = [one for one in trials if one.fits]
    near = min((one.gap for one in fitting), default=0) + AS_NEAR
    return sorted(fitting, key=lambda one: (max(one.gap, near), one.length, one.gap))


@dataclass(frozen=True)
class Search:
    """The inputs have `terminal_f: given`, and so give the published VPA itself."""

    inputs: Inputs[Assumptions]
    evidence: Evidence

    @cached_property
    def accepted(self) -> Vpa:
        """The published VPA."""
        return prepare(self.inputs)

    def gaps(self, vpa: Vpa, last_f: np.ndarray) -> np.ndarray:
        """Return trials by ages: how far the last year's numbers are from the published ones."""
        catch, published = self.evidence.catch, self.evidence.numbers
        with np.errstate(all="ignore"):
            numbers = vpa.recursion.recent.run(last_f).number[:, -1]
            rounding = catch.error / catch.values  # since numbers are the catch over a share
            gaps = published.gaps_from(numbers * (1 - rounding), numbers * (1 + rounding))
        return np.where(np.isfinite(numbers), gaps, np.inf)

    def parameters(self, vpa: Vpa, cohorts: recursion.Cohorts) -> dict[str, dict[str, float]]:
        """Return each index's q, b and σ in one trial. q is for the units of the workbook."""
        tuning = Tuning.of(vpa, 0.0)
        fitted = tuning.regression(log_abundance(vpa, cohorts))
        sds, found = tuning.sd(fitted.residuals)[0], {}
        printed = {one["σ"].values.item() for one in self.evidence.indices.values() if "σ" in one}
        if len(printed) == 1 and not vpa.by_likelihood:  # least squares has one σ for them all
            sds[:] = np.sqrt(tuning.pooled_variance(fitted.residuals))
        for one, log_q, b, sd in zip(vpa.series, fitted.log_q[0], fitted.b[0], sds, strict=True):
            unit = self.evidence.units["number" if one.assumptions.tracks == "number" else "mass"]
            found[one.index] = {"q": np.exp(log_q + b * np.log(unit)), "b": b, "σ": sd}
        return found

    def _has(self, name: str, ours: Mapping[str, float], *parameters: str) -> bool:
        """Return whether these parameters of an index are near to any that are printed."""
        printed = self.evidence.indices.get(name, {})
        return all(
            printed[one].gaps_from(np.array(ours[one]), np.array(ours[one])) <= NEAR[one]
            for one in parameters
            if one in printed
        )

    @cached_property
    def indices(self) -> dict[str, Keys]:
        """The keys of each index, with any `time` or fixed b that its q and b show."""
        as_read: Any = self.inputs.settings.assumptions.get("indices", {})
        fixed = {
            name: {"power": one["b"].values.item()}
            for name, one in self.evidence.indices.items()
            if "b" in one and as_read[name].get("power") is True
        }
        options: dict[str, list[tuple[bool, bool, Keys]]] = {name: [] for name in as_read}
        for powers, time in product(({}, fixed), ({}, {"time": 0.5})):
            indices = {name: keys | powers.get(name, {}) | time for name, keys in as_read.items()}
            with suppress(InputError):  # a printed b may be one that no index could have
                vpa = prepare(self.inputs.assuming({"indices": indices}, "import"))
                for name, ours in self.parameters(vpa, vpa.final(np.zeros((1, 0)))).items():
                    agrees = self._has(name, ours, "b"), self._has(name, ours, "b", "q")
                    options[name].append((*agrees, indices[name]))
        return {
            name: max(each, key=lambda one: one[:2])[2] if each else as_read[name]
            for name, each in options.items()
        }

    def _untuned_ages(self) -> Iterator[dict[int, int]]:
        """Yield none, and then each value of that key under which the youngest ages have their
        published F."""
        vpa = self.accepted
        yield {}
        for count, years in product((1, 2), TERMINAL_YEARS):
            if count < len(vpa.data.ages) - 1 and years < vpa.data.catch_years:
                columns = dict.fromkeys(range(count), years)
                last_f = recursion.with_untuned_ages(vpa.recursion, vpa.given_f[None], columns)
                if self.gaps(vpa, last_f)[0, :count].max() <= GIVES_BACK:
                    yield dict.fromkeys(vpa.data.ages[:count].tolist(), years)

    def _selectivity_gap(self, years: int, untuned: int) -> float:
        """Return how far the last F is from the mean pattern of so many years before it, at all
        but the `untuned` youngest ages."""
        vpa = self.accepted
        highest = vpa.given_f[untuned:].max() * np.geomspace(0.7, 2, 201)
        last_f = recursion.selectivity_rule(replace(vpa.recursion, terminal_years=years), highest)
        return self.gaps(vpa, last_f)[:, untuned:].max(axis=1).min()

    def _sharing_sds(self, indices: dict[str, Keys]) -> Iterator[dict[str, Keys]]:
        """Yield the indices with an SD each, and then with each likely `sd_group`: those whose
        printed σ is the same, or else those that see the same fish."""
        sds = [self.evidence.indices.get(name, {}).get("σ") for name in indices]
        alike: list[object] = [(keys["tracks"], keys.get("ages")) for keys in indices.values()]
        if all(sds):
            alike = [sd and sd.values.item() for sd in sds]
        yield indices
        shared = [
            one for i, one in enumerate(alike) if alike.index(one) == i and alike.count(one) > 1
        ]
        if shared:
            yield {
                name: keys | {"sd_group": shared.index(own) + 1} if own in shared else keys
                for (name, keys), own in zip(indices.items(), alike, strict=True)
            }

    def _losses(self) -> Iterator[Keys]:
        """Yield least squares and the likelihood. Without a printed b, it may be estimated."""
        choices = [self.indices]
        if not any("b" in one for one in self.evidence.indices.values()):
            choices.append({name: keys | {"power": True} for name, keys in self.indices.items()})
        for indices in choices:
            yield {"indices": indices}
            for shared in self._sharing_sds(indices):
                yield {"indices": shared, "tuning_loss": "likelihood"}

    def usual_ways(self) -> Iterator[Keys]:
        """Yield each way of setting the last F, but for its λ."""
        every = [one for one in TERMINAL_YEARS if one < self.accepted.data.catch_years]
        losses = list(self._losses()) if self.accepted.series else []
        options = list(product(self._untuned_ages(), every))
        gaps = [self._selectivity_gap(years, len(ages)) for ages, years in options]
        for (ages, years), gap in zip(options, gaps, strict=True):
            keys: Keys = {"untuned_ages": ages} if ages else {}
            keys |= {} if years == TERMINAL_YEARS[0] else {"terminal_years": years}
            ways: list[Keys] = [{"terminal_f": "free"}] if years == every[0] else []
            if years <= 5:
                ways.append({"terminal_f": "free", "ridge_penalty": "f-change"})
            if gap <= NEAR_THE_RULE:
                yield {"terminal_f": "mean", **keys}
            if gap <= min(NEAR_THE_RULE, min(gaps) + GIVES_BACK / 2):  # these are slow to tune
                ways.append({"terminal_f": "selectivity"})
                ways.append({"terminal_f": "selectivity", "ridge_penalty": "f-change"})
            yield from (way | keys | loss for way, loss in product(ways, losses))

    def weighted_ways(self) -> Iterator[Keys]:
        """Yield the ways in which the youngest age has a weight of its own in the penalty."""
        older = len(self.accepted.data.ages) - 2
        penalties: list[Keys] = [{}, {"ridge_penalty": "f-change"}]
        losses = list(self._losses()) if self.accepted.series else []
        for share, penalty, loss in product(SHARES_OF_YOUNGEST, penalties, losses):
            weights = [share] + [round(1 - share, 2)] * older
            yield {"terminal_f": "free", **penalty, "ridge_weights": weights, **loss}

    def _trial(self, keys: Keys, vpa: Vpa, log_tuned: np.ndarray) -> Trial:
        with np.errstate(all="ignore"):
            cohorts = vpa.final(log_tuned[None])
            ours = self.parameters(vpa, cohorts) if vpa.is_tuned else {}
        gap = self.gaps(vpa, cohorts.f[:, vpa.data.catch_years - 1]).max()
        return Trial(keys, gap, all(self._has(name, one, "b", "σ") for name, one in ours.items()))

    def _tuned_at(self, vpa: Vpa, percents: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the log tuned F, and the widest gap, for each λ in percent.

        Each λ is a run of one tuning, which starts from the published F to save steps.
        """
        with np.errstate(all="ignore"):
            start = np.tile(self.accepted.given_f, (len(percents), 1))
            log_tuned = Tuning.of(vpa, percents / 100).descend_from_f(start, ROUGH)
            last_f = vpa.final(log_tuned).f[:, vpa.data.catch_years - 1]
        return log_tuned, self.gaps(vpa, last_f).max(axis=1)

    def _with_each_ridge(self, keys: Keys) -> list[Trial]:
        """Return one way of tuning at its nearest λ, and at the roundest that is about as near."""
        try:
            vpa = prepare(self.inputs.assuming(keys, "import"))
        except InputError:
            return []
        if not vpa.is_tuned:
            return [self._trial(keys, vpa, np.zeros(0))]
        percents = COARSE_RIDGES
        log_tuned, gaps = self._tuned_at(vpa, percents)
        if gaps.min() < WORTH_REFINING:
            near = percents[gaps.argmin()] + np.arange(-4, 5)
            percents = np.union1d(percents[gaps <= gaps.min() + AS_NEAR], near.clip(0, 99))
            log_tuned, gaps = self._tuned_at(vpa, percents)
        plain = {key: one for key, one in keys.items() if not key.startswith("ridge")}
        if keys["terminal_f"] == "free":
            plain.pop("terminal_years", None)
        each = [keys | {"ridge": one / 100} if one else plain for one in percents.tolist()]
        as_near = np.flatnonzero(gaps <= gaps.min() + AS_NEAR)
        roundest = min(as_near, key=lambda i: (Trial(each[i], 0, True).length, gaps[i]))
        return [self._trial(each[i], vpa, log_tuned[i]) for i in {roundest, gaps.argmin()}]

    def tried(self, ways: list[Keys]) -> list[Trial]:
        """Return the trials of these ways of tuning, while a progress bar shows."""
        return [*chain(*run_all(self._with_each_ridge, ways, _("Tuning the VPA")))]

    def confirmed(self, trials: list[Trial]) -> tuple[Trial, VpaFit] | None:
        """Return the simplest trial that still fits when it is tuned afresh, as any fit is."""
        for trial in simplest(trials)[:MOST_CONFIRMED]:
            with suppress(InputError):
                found = fit(self.inputs.assuming(trial.keys | {"bootstrap_runs": 0}, "import"))
                afresh = self._trial(trial.keys, found.vpa, found.solution.log_tuned)
                if found.status != "failed" and afresh.fits:
                    return afresh, found
        return None
