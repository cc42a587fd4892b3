"""What the integrated model's draws say day by day (equations 77-94), and how well they fit."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.special import softmax

from . import schools
from .data import LENGTHS, Season
from .estimate import LEVEL, with_catches
from .fitted import SeasonFit
from .integrated import bucket_sd

CHECK_DRAWS = 200


def quantiles(draws: np.ndarray) -> pd.DataFrame:
    """Median and 90% interval of each column."""
    values = np.nanquantile(draws, [0.5, (1 - LEVEL) / 2, (1 + LEVEL) / 2], axis=0)
    return pd.DataFrame(values.reshape(3, -1).T, columns=["estimate", "lower", "upper"])


def condition_factor(intercept: float, slope: float) -> float:
    """Equation 94, at 75 mm."""
    return np.exp(intercept) * 75.0 ** (slope - 3) * 1e6


def _errors(observed: np.ndarray, expected: np.ndarray, replicated: np.ndarray) -> list[float]:
    """MPE and RMSPE in percent, each with the share of replicates that exceed the data's."""
    real, again = (100 * (values - expected) / values for values in (observed, replicated))
    pairs = [(real.mean(1), again.mean(1)), tuple(np.sqrt((e**2).mean(1)) for e in (real, again))]
    return [value for ours, theirs in pairs for value in (np.median(ours), (theirs > ours).mean())]


@dataclass(frozen=True)
class Indices:
    """Arrays are draws by days, unless they say otherwise."""

    fit: SeasonFit

    @cached_property
    def season(self) -> Season:
        return with_catches(self.fit.prepared.season)

    @property
    def _draws(self) -> dict[str, np.ndarray]:
        return self.fit.outcome.draws

    def _daily(self, by_landing: np.ndarray) -> np.ndarray:
        return by_landing @ np.eye(self.season.days)[self.season.landings["day"]]

    @cached_property
    def daily(self) -> dict[str, np.ndarray]:
        numbers, selected = self._draws["numbers"], self._draws["selected"][:, None]
        stock, target = numbers.sum(axis=2), (numbers * selected).sum(axis=2)
        catch, effort = (self._daily(self._draws[name]) for name in ("caught", "effort"))
        return {
            "stock": stock,
            "target": target,  # equation 80
            "recruits": -np.diff(stock - target, axis=1, prepend=(stock - target)[:, :1]),  # 81
            "length": numbers @ LENGTHS / stock,  # 84
            "caught_length": (numbers * selected) @ LENGTHS / target,  # 85
            "catch": catch,  # 86
            "cpue": catch / np.where(effort > 0, effort, 1),  # 89
        }

    @property
    def gear_efficiency(self) -> np.ndarray:
        """Draws by landings (equations 31-32)."""
        return np.exp(self._draws["thinned_eta0"][:, None] + self._draws["eta"])

    @property
    def ban_day(self) -> int | None:
        opening: date | None = self.season.opening
        days = [(ban - opening).days for ban in self.fit.assumptions.ban_date if opening]
        return min((day for day in days if 0 <= day < self.season.days), default=None)

    def totals(self) -> dict[str, np.ndarray]:
        """One value for each draw. Days count from 1."""
        daily = self.daily
        joined, change = daily["recruits"].cumsum(axis=1), np.diff(daily["length"], axis=1)
        totals = {
            "Recruits in the season (oku)": joined[:, -1],  # 82
            "Most recruits in a day (oku)": daily["recruits"].max(axis=1),
            "Day of most recruits": daily["recruits"].argmax(axis=1) + 1.0,
            "Day when 95% had recruited": (joined >= 0.95 * joined[:, -1:]).argmax(axis=1) + 1.0,
            "Catch in the season (oku)": daily["catch"].sum(axis=1),  # 87
            "Largest catch in a day (oku)": daily["catch"].max(axis=1),
            "Mean length on the first day (mm)": daily["length"][:, 0],
            "Mean length on the last day (mm)": daily["length"][:, -1],
            "Fastest change in mean length (mm a day)": change.max(axis=1),
            "Day of the fastest change": change.argmax(axis=1) + 2.0,
        }
        if (ban := self.ban_day) is not None:
            totals["Stock when the partial ban began (oku)"] = daily["stock"][:, ban]  # 90
            totals["Catch during the partial ban (oku)"] = daily["catch"][:, ban:].sum(axis=1)  # 91
        return totals

    @cached_property
    def replicated_buckets(self) -> np.ndarray:
        """Draws by landings."""
        expected, curve = self._draws["buckets"], self.fit.prepared.curve
        assert curve is not None
        sd = bucket_sd(
            expected, self._draws["mean_weight"], self.season.landings["kg"].to_numpy(), curve.sd
        )
        return np.random.default_rng(self.fit.inputs.settings.seed).normal(expected, sd)

    @cached_property
    def new_school_lengths(self) -> np.ndarray:
        """The mean length of a sample of the usual size from a school not yet seen."""
        rng, logs = np.random.default_rng(self.fit.inputs.settings.seed), self._draws["log_shares"]
        effects = rng.standard_normal(logs.shape) * self._draws["thinned_sd_zeta"][:, None, None]
        fish = int(np.median(self.season.counts.sum(axis=1)))
        return (
            rng.multinomial(fish, softmax(logs + effects * (LENGTHS > 5), axis=2)) @ LENGTHS / fish
        )

    @property
    def sample_lengths(self) -> np.ndarray:
        return self.season.counts @ LENGTHS / self.season.counts.sum(axis=1)

    @cached_property
    def checks(self) -> pd.DataFrame:
        """Percentage errors and posterior predictive p-values."""
        landings, counts, rows = self.season.landings, self.season.counts, {}
        for fleet, own in landings.groupby("fleet").indices.items():
            arrays = (
                landings["catch"].to_numpy()[None],
                self._draws["buckets"],
                self.replicated_buckets,
            )
            rows[f"Catch, {fleet}"] = _errors(*(array[:, own] for array in arrays))
        rng, fish = np.random.default_rng(self.fit.inputs.settings.seed), counts.sum(axis=1)
        total, shares = len(self._draws["scale"]), []
        for i in range(0, total, max(total // CHECK_DRAWS, 1)):
            logs = self._draws["log_shares"][i, self.season.samples["day"]]
            log_mean = logs + (np.log(fish) + self._draws["scale"][i])[:, None]
            effects = schools.draw_effects(log_mean, self._draws["thinned_sd_zeta"][i], counts, rng)
            shares.append(softmax(logs + effects, axis=1))
        again = rng.multinomial(fish.astype(int), shares) @ LENGTHS / fish
        rows["Mean length"] = _errors(self.sample_lengths[None], np.array(shares) @ LENGTHS, again)
        return pd.DataFrame(rows, ["MPE (%)", "p of MPE", "RMSPE (%)", "p of RMSPE"]).T
