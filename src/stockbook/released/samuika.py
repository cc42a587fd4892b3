"""`stockbook.models.samuika.exhibits`."""

from stockbook import sections
from stockbook.models.samuika.fitted import SquidFit
from stockbook.models.samuika.sections import model_choice, no_regimes, regimes
from stockbook.models.samuika.sections.data_and_model import *
from stockbook.models.samuika.sections.regimes import curve_figure, regime_table, regime_verdict
from stockbook.models.samuika.sections.status import *
from stockbook.released.forwards import (
    SharedManagement,
    adding,
    exhibit_of,
    first,
    fit_of,
    headline,
    on_fit,
    text_of,
)
from stockbook.report.comparison import advice_values
from stockbook.report.exhibits import Figure
from stockbook.report.report import Report
from stockbook.report.review import Review
from stockbook.report.tables import Table
from stockbook.runtime.sentences import paragraph
from stockbook.runtime.words import plain
from stockbook.sections.estimates import against_the_truth
from stockbook.sections.sheet import sheet
from stockbook.sections.state import side_by_side
from stockbook.sections.wording import abc_in_words, of_stock

advice_figures, truth_verdict = advice_values, against_the_truth
model_selection, bootstrap = (
    adding(model_choice.model_selection, "2"),
    adding(no_regimes.bootstrap, "6"),
)
no_regime_comparison = adding(no_regimes.no_regime_comparison, "6")


def cautions(page: Report, fit: SquidFit) -> None:
    """The report's opening has these warnings."""


def findings(fit: SquidFit) -> list:
    return fit.once(Review).findings()


def status_verdict(fit: SquidFit, stock: str) -> str:
    return sections.summary(fit.assessment(stock)).text


def abc_verdict(fit: SquidFit) -> str:
    return plain(paragraph(*(of_stock(one, abc_in_words(one)) for one in fit.assessments())))


def summary_table(fit: SquidFit) -> Table:
    return side_by_side(fit.assessments())


def parameter_verdict(fit: SquidFit) -> str:
    return sections.parameters(fit).text


def kobe_verdict(fit: SquidFit, stock: str) -> str:
    return regimes.kobe_of(fit, stock).text


def kobe_figure(fit: SquidFit, stock: str | None = None) -> Figure | None:
    return first(regimes.kobe_of(fit, stock)) if stock else regimes.kobe_figure(fit)


def forecasts(page: Report, fit: SquidFit) -> None:
    shown = [sections.reference_points, sections.forecast, sections.abc, sections.forecast_by_year]
    shown += [sections.outcome, sections.yield_curve, sections.harvest_rule, sections.uncertainty]
    for stock in fit.assessments():
        page.add([section(stock) for section in shown], chapter="5")
