"""The tables and sentences of the crab's report."""

import pytest

from stockbook.models.jasam import exhibits

pytestmark = pytest.mark.slow


def test_the_males_m_is_not_called_everyones(crab):
    fit = crab.fit(m_female=True, fixed={"m_female": 1.5})
    table = exhibits.m_table(fit).frame.set_index("Crabs")
    assert fit.series("m").empty and table.loc["male", 2020] == fit.last("m", "male")
    assert table.loc["mature female", 2020] == pytest.approx(1.5 * fit.last("m", "male"))
