"""What the index rule's template calls."""

from .advice import abc_table, abc_verdict, headline, past_figure, past_verdict, rule_figure
from .series import catch_figure, catch_verdict, index_figure, index_verdict, series_table
from .summary import sheet
