"""What comes out of a fit, for every model."""

import json
import math
import platform
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, Generic, NamedTuple, Self, TypeVar

import numpy as np
import pandas as pd

from stockbook.advice.assessment import RATIO, Assessment, KeyNumber
from stockbook.advice.record import Advice, advice_of, key_numbers_of
from stockbook.runtime.errors import FitError, InputError, Status, did_you_mean
from stockbook.runtime.hashes import NUMERICAL, versions
from stockbook.runtime.languages import current
from stockbook.runtime.messages import FIT, Message, as_messages, texts
from stockbook.runtime.sentences import _, paragraph, with_unit
from stockbook.runtime.storage import to_csv, write_files

from .official import COMPARED, Agreement, agreement
from .year import Inputs, ItsAssumptions

Result = TypeVar("Result")
ESTIMATE_COLUMNS = ["quantity", "group", "year", "estimate", "se", "lower", "upper", "unit"]
ABOUT_ADVICE = (
    "format",
    "name",
    "model",
    "year",
    "data",
    "status",
    "warnings",
    "notices",
    "assumptions",
    "seed",
    "hashes",
)
"""The keys of summary.json that advice.json repeats."""


class Headline(NamedTuple):
    """A quantity that comparisons between fits show."""

    quantity: str
    group: str
    label: str


@dataclass(frozen=True, repr=False)
class Fit(Generic[ItsAssumptions]):
    """One fit of one stock, made by `Stock.fit`.

    Its `status` is `converged`, `boundary` or `failed`, with a `reason`. `estimates` and
    `parameters` are pandas tables. `warnings` are reasons to distrust it, and `assumptions` are
    those in force.

    >>> fit.status, fit.year, fit.warnings, fit.assumptions.m
    ('converged', 2024, [], 0.4)
    """

    inputs: Inputs[ItsAssumptions]
    """The data and assumptions that were fitted."""
    status: Status
    """`converged`, `boundary` or `failed`; `reason` explains the last two."""
    reason: str
    estimates: pd.DataFrame
    """A row for each quantity, group and year, with its standard error, interval and unit."""
    parameters: pd.DataFrame
    """A row for each parameter, with its estimate and standard error."""
    statistics: Mapping[str, Any]
    """Such as the log-likelihood and AIC. They differ by model, and are all in `summary`."""
    headlines: list[Headline]
    """The quantities that comparisons between fits show."""
    messages: Sequence[Message] = field(default=(), kw_only=True)
    """All that the reader should know of its data, of the fit itself, and of a closed year."""

    def __repr__(self) -> str:
        return f"<Fit of {self.inputs.settings.name}, {self.year}: {self.status}>"

    @property
    def year(self) -> int:
        """The last year of data."""
        return self.inputs.year

    @property
    def assumptions(self) -> ItsAssumptions:
        """Every assumption in force, whether it was set or is a default."""
        return self.inputs.assumptions

    @property
    def summary(self) -> dict[str, Any]:
        """What summary.json holds: the status, statistics, assumptions, hashes and versions."""
        settings = self.inputs.settings
        statistics = {
            key: None if isinstance(value, float) and not math.isfinite(value) else value
            for key, value in self.statistics.items()
        }
        return {
            "format": 1,
            "name": settings.name,
            "model": settings.model,
            "year": self.year,
            "data": settings.data,
            "status": self.status,
            "reason": self.reason,
            **statistics,
            "warnings": self.warnings,
            "notices": self.notices,
            "assumptions": self.assumptions.model_dump(mode="json"),
            "seed": settings.seed,
            "hashes": {"data": self.inputs.data_hashes, "code": self.inputs.code_hash},
            "versions": versions("stockbook", *NUMERICAL) | {"python": platform.python_version()},
        }

    @cached_property
    def _positions(self) -> dict[tuple[str, str], np.ndarray]:
        """The positions of the rows of `estimates`, by quantity and group, in their order."""
        found = self.estimates.groupby(["quantity", "group"]).indices
        return dict(sorted(found.items(), key=lambda item: item[1][0]))

    def has(self, quantity: str, group: str = "total") -> bool:
        """Return whether `estimates` has rows for this quantity and group."""
        return (quantity, group) in self._positions

    def _groups(self, quantity: str) -> list[str]:
        """Return a quantity's groups, with any of a headline that this fit could not estimate."""
        known = dict.fromkeys([*self._positions, *(line[:2] for line in self.headlines)])
        if groups := [group for name, group in known if name == quantity]:
            return groups
        hint = did_you_mean(str(quantity), dict(known.keys()))
        raise InputError(_("This fit has no quantity '{name}'; {hint}", name=quantity, hint=hint))

    def series(self, quantity: str, group: str = "total") -> pd.DataFrame:
        """One quantity by year: its `estimate`, `se`, `lower`, `upper` and `unit`.

        `group` is an age, a sex or a stock, as the columns of `table` name them. A name that the
        model does not have raises InputError, with the nearest.

        >>> fit.series("f", "age_2").index[-2:].tolist()
        [2023, 2024]
        >>> fit.series("sbb")
        Traceback (most recent call last):
        InputError: This fit has no quantity 'sbb'; did you mean 'ssb'?
        """
        if group not in (groups := self._groups(quantity)):
            blanks = {"name": quantity, "group": group, "hint": did_you_mean(str(group), groups)}
            raise InputError(_("The quantity '{name}' has no group '{group}'; {hint}", **blanks))
        return self.estimates.iloc[self._positions.get((quantity, group), [])].set_index("year")

    def table(self, quantity: str) -> pd.DataFrame:
        """The estimates of one quantity, with a row for each year and a column for each group.

        >>> list(fit.table("number").columns[:3])
        ['age_0', 'age_1', 'age_2']
        """
        groups = self._groups(quantity)
        return pd.DataFrame({group: self.series(quantity, group)["estimate"] for group in groups})

    def last(self, quantity: str, group: str = "total") -> float:
        """The latest estimate of a quantity, named as for `series`. A failed fit may give NaN.

        >>> fit.last("ssb") < fit.last("biomass")
        True
        """
        if self.has(quantity, group):
            return float(self.estimates["estimate"].iloc[self._positions[quantity, group][-1]])
        return float(self.series(quantity, group)["estimate"].max())  # NaN, or the error

    @property
    def warnings(self) -> list[str]:
        """Reasons to distrust the estimates, short of a failure."""
        return texts(self.messages, "warning")

    @property
    def notices(self) -> list[str]:
        """What was left out of the data or filled in."""
        return texts(self.messages, "notice")

    def with_messages(self, *, warnings: Iterable[str] = (), notices: Iterable[str] = ()) -> Self:
        """Return the fit with more warnings and notices of its model's own."""
        more = as_messages("warning", FIT, warnings) + as_messages("notice", FIT, notices)
        return replace(self, messages=[*self.messages, *more])

    def failing_if_unbounded(self, cause: str) -> Self:
        """Return the fit as failed and with no estimates, if a `cause` leaves its size unbounded.

        A year that was closed all the same keeps its numbers, and warns.
        """
        if not cause or self.status == "failed":
            return self
        if self.inputs.is_as_closed:
            warning = _("This year could not be closed today, since {cause}.", cause=cause)
            return self.with_messages(warnings=[warning])
        numbers = self.estimates.columns.difference(["quantity", "group", "year", "unit"])
        blank = self.estimates.assign(**dict.fromkeys(numbers, np.nan))
        return replace(self, status="failed", reason=cause, estimates=blank)

    @property
    def was_fitted(self) -> bool:
        """Whether anything was estimated: false for published estimates, and for given rates."""
        return self.statistics.get("fitted", True)

    def unit_of(self, quantity: str, group: str = "total") -> str:
        """Return a quantity's unit, or "" if the fit could not estimate it."""
        rows = self._positions.get((quantity, group))
        return "" if rows is None else self.estimates["unit"].iloc[rows[0]]

    def heading(self, line: Headline) -> str:
        """Return a headline's label, with its unit."""
        unit = self.unit_of(line.quantity, line.group)
        return line.label if unit in ("", RATIO) else with_unit(line.label, _(unit))

    def refit(self, **changes: object) -> "Fit":
        """Fit the same data again, with this fit's assumptions and these further changes.

        >>> stock.fit(beta=0.5).refit(m=0.3).assumptions.beta
        0.5
        """
        return fit_inputs(self.inputs.assuming(changes, "refit"))

    def observations(self) -> pd.DataFrame:
        """Return each `observed` value that was fitted, by `year`, `kind` and `label`, with its
        `unit`, the fit's `estimate` of it, and the log `residual`."""
        return pd.DataFrame(
            columns=["year", "kind", "label", "unit", "observed", "estimate", "residual"]
        )

    def describe(self, parameter: str) -> str:
        """A parameter's name in `parameters`, in words. Each model has its own."""
        return parameter

    def require(self) -> None:
        """Raise FitError if the fit failed.

        >>> fit.require()
        """
        if self.status == "failed":
            raise FitError(self.why_failed)

    @property
    def why_failed(self) -> str:
        """A whole sentence, or nothing if the fit did not fail."""
        if self.status != "failed":
            return ""
        return _("The fit of {year} failed: {reason}.", year=self.year, reason=self.reason)

    def assumed_years(self, quantity: str) -> list[int]:
        """Return the years in which `estimates` has a quantity that the data could not tell."""
        return []

    def __getstate__(self) -> dict[str, Any]:
        """A copy or a pickle leaves out what `once` has kept."""
        return {name: value for name, value in vars(self).items() if name != "_results"}

    def once(self, compute: Callable[[Self], Result]) -> Result:
        """Return `compute(fit)`, which is worked out again only in another language."""
        kept = vars(self).setdefault("_results", {})
        if compute not in kept or kept[compute][0] != current():
            kept[compute] = current(), compute(self)
        return kept[compute][1]

    def assessments(self) -> Sequence[Assessment]:
        """One `Assessment` for each stock of the fit.

        >>> [one.stock for one in fit.assessments()]
        ['total']
        """
        if (assess := self.inputs.model.assess) is None:
            cause = _("the {model} model gives no assessment", model=self.inputs.settings.model)
            raise InputError(f"{self.inputs.folder.path}: {cause}")
        return self.once(assess)

    def assessment(self, stock: str = "total") -> Assessment:
        """The stock's size, reference points, forecast and ABC. Name it if the fit has several.

        >>> lower = stock.fit(beta=0.5).assessment()
        >>> lower.abc.value < fit.assessment().abc.value
        True
        """
        by_name = {one.stock: one for one in self.assessments()}
        if stock not in by_name:
            hint = did_you_mean(stock, by_name)
            raise InputError(_("This fit has no stock '{name}'; {hint}", name=stock, hint=hint))
        return by_name[stock]

    def advice(self) -> Advice:
        """The advice as programs read it. Its `save(folder)` writes advice.json and forecast.csv.

        >>> fit.advice().stocks["total"]["abc"] == fit.assessment().abc.value
        True
        """
        if not self.gives_advice:
            cause = _("the {model} model gives no catch advice", model=self.inputs.settings.model)
            raise InputError(f"{self.inputs.folder.path}: {cause}")
        self.inputs.model.check(self.inputs)
        summary = self.summary
        about = {key: summary[key] for key in ABOUT_ADVICE}
        advice = advice_of(self.assessments(), self.why_failed, about)
        if (official := self.once(against_the_official)) and not official.is_close:
            return replace(advice, warnings=[official.sentence, *advice.warnings])
        return advice

    @property
    def gives_advice(self) -> bool:
        """Whether there is an `advice`: false for a model that sets no catch and no last day."""
        stocks = self.assessments() if self.inputs.model.assess else []
        return any(self.why_failed or one.beta is not None or one.other_advice for one in stocks)

    def advice_numbers(self) -> list[KeyNumber]:
        """Return the chief figures of the advice, such as the ABC. A failed fit has none."""
        if self.why_failed or not self.inputs.model.assess:
            return []
        return [number for stock in self.assessments() for number in key_numbers_of(stock)]

    def files(self) -> dict[str, bytes]:
        """The content of each file that `save` writes, by its name."""
        return {
            "summary.json": (json.dumps(self.summary, indent=2) + "\n").encode(),
            "estimates.csv": to_csv(self.estimates),
            "parameters.csv": to_csv(self.parameters),
        }

    def save(self, directory: str | Path) -> None:
        """Write summary.json, estimates.csv and parameters.csv."""
        write_files({Path(directory, name): content for name, content in self.files().items()})


def against_the_official(fit: Fit) -> Agreement | None:
    """Return a fit's gaps from the official results of its year, if its stock keeps any."""
    if fit.status == "failed" or not fit.inputs.model.assess:
        return None
    ours = {name: fit.last(name) for name in COMPARED if fit.has(name)}
    abcs = [one.abc for one in fit.assessments() if one.stock == "total" and one.abc]
    return agreement(fit.inputs, ours, abcs[0] if abcs else None)


def fit_inputs(inputs: Inputs[ItsAssumptions]) -> Fit[ItsAssumptions]:
    """Fit the inputs by their model. The warnings about the data come before the model's own."""
    loaded = inputs.with_equations_loaded()
    try:
        fit = inputs.model.fit(loaded)
    except InputError as error:
        raise InputError(*inputs.warnings, *error.problems) from None
    reason = fit.reason
    if fit.status == "failed" and inputs.warnings:
        reason = _(
            "the data are in doubt. {doubts} With these data, {reason}",
            doubts=paragraph(*inputs.warnings),
            reason=reason,
        )
    doubts = [one for one in inputs.messages if one.warns]
    notices = [one for one in inputs.messages if not one.warns]
    return replace(fit, reason=reason, messages=[*doubts, *fit.messages, *notices])


def information_criteria(log_likelihood: float, parameters: int, points: int) -> dict[str, float]:
    """AIC, AICc and BIC, for a fit of so many parameters to so many observations."""
    aic, spare = 2 * parameters - 2 * log_likelihood, points - parameters - 1
    return {
        "log_likelihood": log_likelihood,
        "n_parameters": parameters,
        "n_observations": points,
        "aic": aic,
        "aicc": aic + 2 * parameters * (parameters + 1) / spare if spare > 0 else math.nan,
        "bic": parameters * math.log(points) - 2 * log_likelihood,
    }


@dataclass(frozen=True, repr=False)
class SeriesFit(Fit[ItsAssumptions]):
    """What the retrospective analysis, and the steps from the last assessment, need of a fit."""

    def peel(self, years: int) -> Self:
        """Fit again, without so many of the latest years. Raises InputError if too few are left."""
        raise NotImplementedError

    @property
    def has_scale(self) -> bool:
        """Whether the data fix the stock's size, and not only its trend."""
        return True

    @property
    def short_lived(self) -> bool:
        """Whether Mohn's rho is judged by the wider range for short-lived species."""
        return False
