"""`stockbook.models.age_structured.exhibits`."""

from stockbook import sections
from stockbook.models.age_structured.fitted import AgeFit
from stockbook.models.age_structured.sections import at_age as _at_age
from stockbook.models.age_structured.sections import per_recruit
from stockbook.models.age_structured.sections.fishery import *
from stockbook.models.age_structured.sections.history import *
from stockbook.models.age_structured.sections.indices import *
from stockbook.models.age_structured.sections.method import method_verdict
from stockbook.models.age_structured.sections.status import *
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
from stockbook.report import review
from stockbook.report.exhibits import Figure
from stockbook.sections.estimates import against_the_truth
from stockbook.sections.sheet import sheet

truth_verdict, status_verdict = against_the_truth, text_of(sections.summary)
at_age_verdict, at_age_table = on_fit(_at_age.at_age_verdict), on_fit(_at_age.at_age_table)
biology_verdict, biology_table = on_fit(_at_age.biology_verdict), on_fit(_at_age.biology_table)
current_verdict, per_recruit_verdict = (
    on_fit(_at_age.current_verdict),
    on_fit(per_recruit.per_recruit_verdict),
)
abc_verdict, outcome_verdict = text_of(sections.abc), text_of(sections.outcome)
curve_verdict, recruitment_verdict = text_of(sections.curves), text_of(sections.stock_recruit)
kobe_verdict, level_verdict = text_of(sections.kobe), text_of(sections.status)
points_verdict = text_of(sections.reference_points)
mean_catch_verdict = text_of(sections.forecast_by_year)


def series_verdict(fit: AgeFit, quantity: str) -> str:
    return sections.series(fit, quantity).text


def series_figure(fit: AgeFit, quantity: str) -> Figure:
    return first(sections.series(fit, quantity))


def parameter_verdict(fit: AgeFit) -> str:
    return sections.parameters(fit).text


class Management(SharedManagement):
    per_recruit_table = on_fit(per_recruit.per_recruit_table)
    per_recruit_figure = on_fit(per_recruit.per_recruit_figure)


class Review:
    def __init__(self, fit: AgeFit) -> None:
        self.fit, self.findings = fit, fit.once(review.Review).findings

    def retrospective_verdict(self) -> str:
        return sections.retrospective(self.fit).text
