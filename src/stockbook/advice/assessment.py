"""The one result that every model hands on for each of its stocks: values, and no model."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Generic, Literal, NamedTuple, Self, TypeVar, cast

import pandas as pd

from stockbook.runtime.languages import current, speaking
from stockbook.runtime.messages import ADVICE, Message, as_messages, texts
from stockbook.runtime.sentences import N_, _, stock_name, with_unit
from stockbook.runtime.variable import Variable
from stockbook.runtime.words import amount, number, shown_unit

from .index_rule import IndexRule
from .quota import Quotas
from .recruitment import FittedCurve
from .rule import Beta, ReferencePoints
from .stock_recruit import Recruitment

Value = TypeVar("Value")
RATIO = N_("ratio")
"""The unit of a quantity such as B / Bmsy, whose label says it all."""
RELATIVE = N_("relative")
"""The unit of a series that is known only over its own mean."""


@dataclass(frozen=True)
class Absent:
    """In place of a result that cannot be given. It counts as false, as in `if assessment.abc:`.

    >>> stock.fit(catch_given={2025: 1e9}).assessment().abc.reason[:28]
    'The catch given for 2025, 1,'
    """

    reason: str
    """In whole sentences."""
    brief: str = ""
    """The same in a few words, for the front page."""

    def __bool__(self) -> Literal[False]:
        return False

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> None:
            raise AttributeError(f"no '{name}', since this is absent: {vars(self).get('reason')}")


@dataclass(frozen=True)
class TimeSeries:
    """One quantity by year."""

    label: str
    """As a table heads it, such as "SSB"."""
    unit: str
    """In English, as `Fit.estimates` has it."""
    rows: pd.DataFrame
    """Indexed by year: the `estimate`, with `lower` and `upper` if it has an interval."""
    quantity: str = ""
    """Its name in `Fit.estimates`, if it is there."""
    coverage: float | None = None
    """Of its interval, such as 0.95."""
    name: str = ""
    """As a sentence for managers begins with it, if not by its label."""

    @classmethod
    def of(cls, label: str, unit: str, values: pd.Series) -> Self:
        """Return a series from values by year. A year without one is left out."""
        return cls(label, unit, values.dropna().rename_axis("year").to_frame("estimate"))

    @classmethod
    def estimated(cls, fit: Any, label: str, quantity: str, group: str = "total") -> Self:
        """Return a quantity of a `Fit`, without any years in which the fit only assumes it."""
        rows = fit.series(quantity, group)
        known = rows.drop(fit.assumed_years(quantity), errors="ignore")
        return cls(label, rows["unit"].iloc[0], known, quantity, fit.statistics.get("interval"))

    @property
    def values(self) -> pd.Series:
        """The estimates by year."""
        return self.rows["estimate"]

    @property
    def last(self) -> float:
        """The latest estimate."""
        return float(self.values.iloc[-1])

    @property
    def has_interval(self) -> bool:
        """Whether any year has one."""
        return "lower" in self.rows and bool(self.rows["lower"].notna().any())

    @property
    def heading(self) -> str:
        """The series' label with its unit, for a table or an axis."""
        if self.unit == RELATIVE:
            return _("{quantity} / its mean", quantity=self.label)
        return self.label if self.unit == RATIO else with_unit(self.label, _(self.unit))

    def amount(self, value: float) -> str:
        """A value in its unit, as a sentence gives it. An index or a ratio has no unit to name."""
        return number(value) if self.unit in ("index", RATIO) else amount(value, self.unit)

    @property
    def per(self) -> float:
        """What to divide a value by, for a bare number that stands beside an `amount`."""
        return shown_unit(self.unit).size

    def shown(self, values: Any = None, **table: Any) -> Variable:
        """Return the `rows`, or other values of its unit, in the unit that the report shows."""
        values = self.rows if values is None else values
        return Variable(self.heading, values, self.unit, **table)

    def over_its_mean(self) -> Self:
        """Return the series divided by its mean, for a fit that cannot tell the stock's size."""
        return replace(self, unit=RELATIVE, rows=self.rows[["estimate"]] / self.values.mean())


class Abc(NamedTuple):
    """The allowable biological catch, in the unit of the stock's catch."""

    year: int
    value: float


class KeyNumber(NamedTuple):
    """A headline estimate, or a figure of the advice. A closed year records these."""

    name: str
    """The same in every release and language."""
    label: str
    value: float
    """NaN where there is none, as for the ABC of a stock without an MSY."""
    unit: str = ""
    """As `Fit.estimates` has it. A closed year's record has it only in the label."""

    def shown(self) -> Variable:
        """Return the number, and its label, in the unit that the report shows."""
        return Variable(self.label, self.value, self.unit)


class OtherAdvice(NamedTuple):
    """Advice that is no catch limit, such as a season's days left, as programs read it."""

    entry: Mapping[str, Any]
    """The stock's `units`, `reason` and values in advice.json."""
    forecast: pd.DataFrame | None = None
    """The rows of forecast.csv."""
    numbers: Sequence[KeyNumber] = ()


class Target(NamedTuple):
    """A level that managers have set, in the unit of the estimates."""

    quantity: str
    """As `Fit.estimates` names it."""
    year: int | None
    """The year whose level it is, unless it is a value."""
    level: float
    """NaN if the fit does not have that year."""
    latest: float


class Rates(NamedTuple):
    """One level of fishing."""

    f: Mapping[str, float]
    """Each F that the report quotes, by its label."""
    spr: float
    """%SPR, as a proportion."""
    over_fmsy: float


class UnderCurve(NamedTuple):
    """What the advice would be with one of our fitted curves."""

    fitted: FittedCurve
    points: ReferencePoints | Absent
    abc: float


class Statement(NamedTuple):
    """What only its own model can say of a stock, as plain text."""

    text: str = ""
    brief: str = ""
    """For the front page, in place of the usual few words."""


@dataclass(frozen=True, kw_only=True)
class Forecast:
    """A stock's future under each way of fishing it."""

    scenarios: Mapping[str, pd.DataFrame]
    """`current_f`, `no_fishing` and, with reference points, `rule`, `beta_0.8` and so on.

    A stock with hatchery fish also has `no_releases`: the rule, or else current F, without them.
    Each is by year. It has the mean `size`, `catch`, `abc` and `biomass`; the 80% interval of the
    first three, as in `size_lower`; chances, such as `above_target`, and `ever_below_limit` since
    the ABC's year; and the mean size of the `catch_change` from the year before.

    By the agency's convention, the means and those chances take this year's estimates as exact.
    The intervals allow for the fit's error, as does `above_target_with_fit_error` and the like.
    """
    by_uncertainty: Mapping[str, pd.DataFrame]
    """The stock's own scenario when only `recruitment` is uncertain, and if it can be, `all`."""
    uncertainty: str
    """Which of those gives the means and the chances of the `scenarios`."""
    runs: int
    abc_year: int
    judged_year: int
    """The one for which chances are quoted."""
    beta: Beta
    by_age: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    """For a stock with ages, `rule` and `current_f` by year and age: the mean `f`, `number`,
    `biomass`, `catch_number` and `catch`."""
    catch_given: Mapping[int, float] = field(default_factory=dict)
    recruits_given: Mapping[int, float] = field(default_factory=dict)
    quotas: Quotas = Quotas()
    rule: pd.DataFrame | None = None
    """Against the `size`: F over Fmsy as `f`, the `catch`, and the `catch_at_fmsy`."""

    @property
    def has_fit_error(self) -> bool:
        """False if the fit has no measure of its own error. The forecast then has no intervals."""
        return "all" in self.by_uncertainty

    @property
    def shown_until(self) -> int:
        """The last year of the tables: ten after the ABC's, or the judged year if that is later."""
        return max(self.abc_year + 10, self.judged_year)

    @property
    def by_beta(self) -> dict[float, pd.DataFrame]:
        """The rule at each β, largest first."""
        named = {name.removeprefix("beta_"): one for name, one in self.scenarios.items()}
        return {float(name): one for name, one in named.items() if name[0].isdigit()}


def _not_given() -> Absent:
    return Absent(_("This model does not give that."))


class Deferred(Generic[Value]):
    """A field that is slow to work out. It may be given a function in place of its value, which is
    called when the field is first read. A comparison of ABCs then runs no whole forecast."""

    def __init__(self, default: Value | Callable[[], Value]) -> None:
        self.default = default

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __set__(self, holder: object, value: Value | Callable[[], Value]) -> None:
        vars(holder)[self.name] = value, current()

    def __get__(self, holder: object, owner: type) -> Value:
        if holder is None:  # which is how a dataclass asks for the default
            return cast(Value, self.default)
        value, language = vars(holder)[self.name]
        if callable(value):
            with speaking(language):
                self.__set__(holder, value := value())
        return value


@dataclass(frozen=True, kw_only=True, repr=False)
class Assessment:
    """What a fit says of one stock, in the same form for every model. Made by `Fit.assessment`.

    `size`, `pressure` and `catch` are series, each with a `label`, a `unit` and `values` by year.
    `points` has the `target`, `limit`, `ban` and `msy`. `forecast.scenarios` has a table for each
    way of fishing, and `abc` has a `year` and a `value`. Any of those may be `Absent`, with a
    `reason`. `warnings` are the reasons to distrust the advice.

    >>> assessment.size.label, assessment.size.unit, assessment.abc.year
    ('SSB', 't', 2026)
    >>> bool(assessment.forecast.scenarios["rule"]["size"][2026] > assessment.points.limit)
    True
    """

    year: int
    """The last year of data."""
    stock: str = "total"
    """Its name, where a fit has several."""
    size: TimeSeries | Absent = field(default_factory=_not_given)
    """What the reference points are levels of."""
    pressure: TimeSeries | Absent = field(default_factory=_not_given)
    catch: TimeSeries | Absent = field(default_factory=_not_given)
    """As it was recorded."""
    points: ReferencePoints | Absent = field(default_factory=_not_given)
    """Those that the advice uses."""
    forecast: Deferred[Forecast | Absent] = Deferred(_not_given)
    abc: Abc | Absent = field(default_factory=_not_given)
    beta: Beta | None = None
    """That of the harvest rule or the index rule, if the stock is managed by either."""
    messages: Deferred[Sequence[Message]] = Deferred(())
    """The warnings about the advice, and the model's limitations."""

    # What only some models have
    biomass: TimeSeries | None = None
    fitted_catch: TimeSeries | None = None
    """The model's own, where the advice rests on that."""
    natural_mortality: TimeSeries | None = None
    """Where it is estimated, and may matter more than the fishing."""
    recruitment: Recruitment | None = None
    under_each_form: Deferred[Sequence[UnderCurve]] = Deferred(())
    adopted_points: ReferencePoints | None = None
    estimated_points: ReferencePoints | Absent = field(default_factory=_not_given)
    f_proxy: float | None = None
    """The %SPR whose F stands for Fmsy."""
    yield_curve: Deferred[pd.DataFrame | None] = Deferred(None)
    """The long-run `catch` and `spawners`, from no fishing to collapse."""
    by_year: pd.DataFrame | None = None
    """The size over that of MSY as `spawners`, F over Fmsy as `f`, and %SPR as a share, `spr`."""
    rates: Mapping[str, Rates] = field(default_factory=dict)
    """Of the `last` year that was fished, the `current` years, `msy`, and our `estimated_msy`."""
    management_target: Target | None = None
    reference_level: float | None = None
    """The size to stay above, for a stock that has that in place of reference points."""
    index_rule: IndexRule | None = None
    """Where the ABC is by that rule."""
    other_advice: OtherAdvice | None = None
    has_own_rule: bool = False
    """Whether the stock replaces the harvest rule, so that its shape cannot be put into words."""

    # What the model itself has to say, as plain text
    state: Statement = Statement()
    measure: Statement = Statement()
    """Advice beside an ABC, or in its place."""
    conditions: str = ""
    """What the reference points and the forecast assume."""

    def __repr__(self) -> str:
        return f"<Assessment of {self.stock}, {self.year}: {self.abc}>"

    @property
    def warnings(self) -> list[str]:
        """The reasons to distrust the advice."""
        return texts(self.messages, "warning")

    @property
    def has_spawners(self) -> bool:
        """Whether the size is a spawning stock, and not the whole biomass."""
        return not (self.size and self.size.quantity == "biomass")

    @property
    def title(self) -> str:
        """A heading such as "The autumn stock", for a report that has several stocks."""
        return _("The {stock}", stock=stock_name(self.stock))

    @classmethod
    def failed(cls, year: int, catch: TimeSeries | None = None, stock: str = "total") -> Self:
        """Return the assessment of a fit that failed, in which only the catch is known."""
        none = Absent(
            _("The fit failed, so the state of the stock is not known."),
            _("Not known: the fit failed"),
        )
        lacking = cls(
            year=year, stock=stock, catch=catch or none, size=none, pressure=none, points=none
        )
        return replace(lacking, forecast=none, abc=Absent(none.reason), estimated_points=none)


def about_the_advice(
    warnings: Iterable[str] = (), limitations: Iterable[str] = ()
) -> list[Message]:
    """Return the `messages` of an `Assessment`. Empty sentences are left out."""
    return as_messages("warning", ADVICE, warnings) + as_messages("limitation", ADVICE, limitations)
