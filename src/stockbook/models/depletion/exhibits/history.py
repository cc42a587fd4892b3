"""The analysis across years, as a template calls it."""

from stockbook.report.checklist import Check, Finding
from stockbook.report.page import Page
from stockbook.report.sheet import Sheet
from stockbook.runtime.sentences import _
from stockbook.runtime.words import listed

from . import abundance, environment, history_summary, recruitment, trends
from .years import Years


class History(Years):
    """The sections of a report that look across years."""

    def headline(self) -> str:
        """The latest stock left, and how often the stock was over the reference point."""
        return abundance.headline(self)

    def sheet(self) -> Sheet:
        """The summary sheet of published estimates."""
        return history_summary.sheet(self)

    def abundance(self, page: Page) -> None:
        """Add each year's abundance, exploitation rate and reproductive efficiency."""
        abundance.present(page, self)

    def trends(self, page: Page) -> None:
        """Add the tests for trends, if there are enough years."""
        trends.present(page, self)

    def recruitment(self, page: Page) -> None:
        """Add the stock-recruit curves, if there are enough years."""
        recruitment.present(page, self)

    def environment(self, page: Page) -> None:
        """Add the correlations with the series in environment.csv."""
        environment.present(page, self)

    def findings(self) -> list[Finding]:
        """What can be checked of estimates that were made elsewhere."""
        remedy = _("Compare the table with its source.")
        bounded = self.rows.dropna(subset=["lower", "upper"])
        outside = bounded[~bounded["estimate"].between(bounded["lower"], bounded["upper"])]
        how_many = _("{some} of {all} do not", some=len(outside), all=len(bounded))
        grown = self.medians.index[self.medians["exploitation_rate"] < 0]
        if grown.empty:
            when = _("It rises in no year")
        else:
            when = _("It rises in {years}", years=listed(grown))
        checks = [
            Check(
                _("Medians lie in their intervals"),
                outside.empty,
                how_many,
                remedy,
                doubt=_(
                    "Some estimates lie outside their own intervals, and may be copied wrongly."
                ),
                major=True,
            ),
            Check(
                _("The stock falls in each season"),
                grown.empty,
                when,
                remedy,
                doubt=_(
                    "A season ends with more fish than it began with, which the model cannot give."
                ),
                major=True,
            ),
        ]
        return [Finding(checks)]
