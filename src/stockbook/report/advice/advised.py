"""All that a template shows of one stock's advice."""

from stockbook.runtime.sentences import paragraph
from stockbook.runtime.words import plain

from ..page import Page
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
            page.present(series, points.yield_verdict(self), figure)

    def present_rule(self, page: Page, series: str) -> None:
        """Add the picture of the rule and the agency's two tables by β, if there is a rule."""
        if in_use := self.adviser.points:
            exhibits = self.rule_figure(), self.chances_table(), self.means_table()
            page.present(series, points.rule_verdict(self, in_use), *exhibits)

    def present_target(self, page: Page, series: str) -> None:
        """Add the chance of meeting the manager's target, if there is one."""
        if table := self.target_table():
            text = paragraph(plain(self.target_verdict()), target.target_outlook(self))
            page.present(series, text, table)

    def present_uncertainty(self, page: Page, series: str) -> None:
        """Add the forecast with and without the uncertainty of the fit."""
        page.present(series, plain(self.uncertainty_verdict()), self.uncertainty_table())
