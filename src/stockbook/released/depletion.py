"""`stockbook.models.depletion.exhibits`."""

from collections.abc import Callable

from stockbook import sections
from stockbook.models.depletion.sections import daily, findings, study
from stockbook.models.depletion.sections.abundance import headline as abundance_headline
from stockbook.models.depletion.sections.days_left import days_left as _days_left
from stockbook.models.depletion.sections.season import *
from stockbook.models.depletion.years import Years
from stockbook.released.forwards import adding, headline
from stockbook.report.report import Report
from stockbook.report.sheet import Sheet
from stockbook.sections.sheet import sheet

daily_series, days_left = adding(daily.daily_series, "3"), adding(_days_left)
simulation_study = adding(study.simulation_study, "S")
parameters = adding(season_parameters)


def _across_years(name: str) -> Callable[..., None]:
    return lambda self, page: page.add(sections.own(self.fit, name), chapter="Y")


class History(Years):
    abundance, trends = _across_years("abundance"), _across_years("trends")
    recruitment, environment = _across_years("recruitment"), _across_years("environment")
    headline = abundance_headline

    def sheet(self) -> Sheet:
        return sheet(self.fit)

    def findings(self) -> list:
        return list(findings(self.fit))
