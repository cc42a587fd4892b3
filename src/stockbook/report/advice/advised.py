"""All that a template shows of one stock's advice."""

from stockbook.runtime.sentences import _, paragraph

from ..page import Page
from ..words import plain
from . import points, target, uncertainty
from .forecasts import Forecasts


class Advised(Forecasts):
    """The forecasts, with the reference points, the rule and the manager's target."""

    # These functions take the advice as their only argument, so they serve as its methods.
    levels = points.levels
    origin = points.origin
    yield_figure = points.yield_figure
    rule_figure = points.rule_figure
    uncertainty_table = uncertainty.uncertainty_table
    uncertainty_verdict = uncertainty.uncertainty_verdict
    target_verdict = target.target_verdict
    target_table = target.target_table

    def present_yield(self, page: Page, series: str) -> None:
        """Add the yield curve, numbered next in a series such as "4", if there is one."""
        if figure := self.yield_figure():
            page.present(
                series, _("The yield curve (@1) shows what each stock size can give."), figure
            )

    def present_rule(self, page: Page, series: str) -> None:
        """Add the picture of the rule and the agency's two tables by β, if there is a rule."""
        if figure := self.rule_figure():
            text = _(
                """The rule cuts F once the stock is below the limit (@1). For each β, @2 gives the
                chances of being above the reference points, and @3 the mean stock and catch."""
            )
            page.present(series, text, figure, self.chances_table(), self.means_table())

    def present_target(self, page: Page, series: str) -> None:
        """Add the chance of meeting the manager's target, if there is one."""
        if table := self.target_table():
            text = _("@1 gives the chance of meeting it in each year.")
            page.present(series, paragraph(plain(self.target_verdict()), text), table)

    def present_uncertainty(self, page: Page, series: str) -> None:
        """Add the forecast with and without the uncertainty of the fit."""
        table, text = self.uncertainty_table(), plain(self.uncertainty_verdict())
        page.present(series, paragraph(text, _("@1 compares the two.")) if table else text, table)
