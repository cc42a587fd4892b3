"""The sections that only a surplus production model has."""

from stockbook.sections.estimates import against_the_truth

from . import estimates, review
from .review import further_findings as further_findings
from .review import peel_exhibits as peel_exhibits

SECTIONS = {
    "data": [estimates.data],
    "fit_to_data": [estimates.fit_to_data],
    "priors": [review.priors],
    "truth": [against_the_truth],
    "production": [estimates.production],
    "yearly_change": [estimates.yearly_change],
    "by_year": [estimates.by_year],
}
"""For `sections.own`: what writes each."""
