"""The keys of stock.yml."""

from typing import Annotated, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from stockbook.inputs import Assumptions, limits
from stockbook.inputs.plausibility import Confirmation
from stockbook.inputs.settings import OrEmpty, Text, Whole, Year
from stockbook.runtime.languages import Code
from stockbook.runtime.sentences import _

from .model import model_names
from .report_units import ReportUnits

Costly = Literal["jitter", "profile", "leave_out", "self_test", "hindcast"]


def _is_a_model(name: str) -> str:
    if name not in model_names():
        raise ValueError(_("should be one of: {names}", names=", ".join(model_names())))
    return name


Names = Annotated[
    list[Text], BeforeValidator(lambda value: [value] if isinstance(value, str) else value or [])
]


class Settings(Assumptions):
    """What a stock's stock.yml says."""

    name: Annotated[Text, Field(min_length=1, max_length=200)]
    """As reports show it."""
    species: Text = ""
    """The scientific name."""
    title: Text = ""
    """Of its reports, if not the usual one. It may have {year}, {fiscal_year} and {era_year}."""
    authors: Names = []
    organisations: Names = []
    document_number: Text = ""
    """It may have the same blanks as the title."""
    units: Annotated[ReportUnits, OrEmpty] = ReportUnits()
    """The `weight` and the `number` that its reports show, if not those that suit its size."""
    model: Annotated[str, AfterValidator(_is_a_model)]
    """The name of a package under `stockbook.models`."""
    years: Annotated[
        list[Year],
        BeforeValidator(lambda value: [value] if isinstance(value, int) else value),
        AfterValidator(lambda years: sorted(set(years))),
        Field(min_length=1, max_length=limits.YEARS),
    ]
    """The last year of data of each assessment."""
    language: Code = "en"
    """Of its reports. By default, that of its book."""
    wording: Annotated[dict[Text, Text], OrEmpty] = {}
    """Its own words in place of Stockbook's, by the sentence or label that they replace."""
    data: Literal["observed", "rebuilt", "published", "calibrated", "simulated"] | None = None
    """What kind of data they are, which a report says on its first screen."""
    data_note: Text = ""
    """More about the data, for the same place."""
    data_sources: Annotated[dict[Text, Text], OrEmpty] = {}
    """Where each table, or each index, comes from, by its name. The table of data sets has them."""
    fishing_year_starts: Annotated[Whole, Field(ge=1, le=12)] | None = None
    """The month in which a year of the tables begins, such as 7 for July to June."""
    assumptions: Annotated[dict[str, object], OrEmpty] = {}
    """As written. The model's own `Assumptions` checks them."""
    equations: Annotated[dict[str, object], OrEmpty] = {}
    """The stock's own, as in `harvest_rule: "rules.py:my_rule"`. They count as an assumption."""
    assumptions_note: Text = ""
    """Why the assumptions are what they are."""
    scenarios: Annotated[dict[str, Annotated[dict[str, object], OrEmpty]], OrEmpty] = {}
    """Changed assumptions, by name, which each report compares with the base."""
    confirmed: Annotated[list[Confirmation], BeforeValidator(lambda value: value or [])] = []
    """Doubted values that are right, and need no warning."""
    diagnostics: list[Costly] = []
    """Slow checks to add to each report's review."""
    seed: Whole = 1
    """Of all random numbers."""
    fetch: str | None = None
    """The file that lists what to download, as sources.yml does; or one of the model's sources."""

    @property
    def other_tables(self) -> set[str]:
        """The files that the key `tables` names, in the base or in any scenario: each in lower
        case, and without its suffix."""
        named = [keys.get("tables") for keys in (self.assumptions, *self.scenarios.values())]
        files = [file for one in named if isinstance(one, dict) for file in one.values()]
        return {str(file).replace("\\", "/").rpartition(".")[0].lower() for file in files}
