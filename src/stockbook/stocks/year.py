"""What goes into a fit: the data and assumptions of one stock in one year."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Generic, Self

from stockbook.inputs import Folder, InputError
from stockbook.inputs.confirmation import unconfirmed
from stockbook.inputs.folder import Tables
from stockbook.inputs.plausibility import AssumptionDoubt, Doubt, isolated_times
from stockbook.inputs.settings import Locate, validate
from stockbook.runtime import cache
from stockbook.runtime.sentences import _, paragraph

from .model import ItsAssumptions, Model, model_named, package_of
from .settings import Settings

if TYPE_CHECKING:
    from .fit import Fit


@dataclass(frozen=True)
class Inputs(Generic[ItsAssumptions]):
    """The data and assumptions of one stock in one year."""

    folder: Folder
    settings: Settings
    year: int
    tables: Tables
    assumptions: ItsAssumptions
    places: Mapping[str, str] = field(default_factory=dict)
    """Where each assumption was set, for error messages."""
    as_read: Tables = field(default_factory=dict)
    """The tables whole, before they were cut to this year."""
    reading_notices: list[str] = field(default_factory=list)
    """What was converted, ignored or cut."""
    reading_warnings: list[str] = field(default_factory=list)

    @property
    def model(self) -> "Model[ItsAssumptions, Fit[ItsAssumptions]]":
        """The one that stock.yml names."""
        return model_named(self.settings.model)

    @property
    def template(self) -> str:
        """The name of the report's file in book/templates."""
        declared = self.model.template
        return declared if isinstance(declared, str) else declared(self)

    @property
    def data_hashes(self) -> dict[str, str]:
        """Of each table's values, whatever its file's format."""
        return {name: cache.digest(table) for name, table in self.tables.items()}

    @property
    def code_hash(self) -> str:
        """Of the code that a fit depends on, so that changing it makes a saved fit stale."""
        package = f"models/{package_of(self.settings.model)}"
        parts = [path.parent.name for path in cache.PACKAGE.glob(f"{package}/*/__init__.py")]
        own = [
            f"{package}/*.py",
            *(f"{package}/{part}/*.py" for part in parts if part != "exhibits"),
        ]
        return cache.code_hash("inference/*.py", "stocks/*.py", "advice/curves.py", *sorted(own))

    @cached_property
    def doubts(self) -> list[str]:
        """A warning for each value that is probably wrong, unless stock.yml confirms it."""
        confirmed, warnings = self.settings.confirmed, list(self.reading_warnings)
        in_tables = [one for item in self.as_read.items() for one in isolated_times(*item)]
        for doubt in self.model.doubts(self):
            if isinstance(doubt, Doubt):
                in_tables.append(doubt)
            elif {"assumption": doubt.key} not in confirmed:
                warnings.append(self._about_assumption(doubt))
        return warnings + unconfirmed(in_tables, confirmed, self.model.tables, self.folder)

    def _about_assumption(self, doubt: AssumptionDoubt) -> str:
        place = self.folder.shorten(self.places.get(doubt.key, "stock.yml"))
        entry = f"{{assumption: {doubt.key}}}"
        return paragraph(
            _("{place}: {key} is in doubt.", place=place, key=doubt.key),
            doubt.reason,
            _("If it is right, list {entry} under 'confirmed' in stock.yml.", entry=entry),
        )

    def fit(self) -> "Fit[ItsAssumptions]":
        """The model's fit, with the doubts about its data put first."""
        try:
            fit = self.model.fit(self)
        except InputError as error:
            raise InputError(*self.doubts, *error.problems) from None
        reason = fit.reason
        if fit.status == "failed" and self.doubts:
            reason = _(
                "the data are in doubt. {doubts} With these data, {reason}",
                doubts=paragraph(*self.doubts),
                reason=reason,
            )
        return replace(
            fit,
            reason=reason,
            doubts=self.doubts,
            warnings=[*self.doubts, *fit.warnings],
            notices=[*fit.notices, *self.reading_notices],
        )

    def assuming(self, changes: Mapping[str, object], place: str | Locate) -> Self:
        """With some assumptions changed. An error about one of them names `place`."""
        locate = (lambda keys: place) if isinstance(place, str) else place
        wanted = self.assumptions.model_dump(exclude_unset=True) | dict(changes)
        assumptions = validate(type(self.assumptions), wanted, locate)
        places = {**self.places, **{key: locate((key,)) for key in changes}}
        return replace(self, assumptions=assumptions, places=places)

    def until(self, year: int) -> Self:
        """These data with the later years removed."""
        return replace(self, year=year, tables=self.model.cut(self.tables, year))

    def refusal(self, key: str, cause: str) -> InputError:
        """An error about an assumption that does not suit the data or the other assumptions."""
        place = self.places.get(key, self.folder.path / "stock.yml")
        return InputError(f"{place}: '{key}' {cause}")
