"""The tables and sentences of the crab's report."""

from dataclasses import replace

import pytest
from helpers import cell, drawn_rows

pytestmark = pytest.mark.slow


def test_the_males_m_is_not_called_everyones(crab):
    fit = crab.fit(m_female=True, fixed={"m_female": 1.5})
    table = cell(fit, "natural_mortality").exhibits[1].frame.set_index("Crabs")
    assert not fit.has("m", "total") and table.loc["male", 2020] == fit.last("m", "male")
    assert table.loc["mature female", 2020] == pytest.approx(1.5 * fit.last("m", "male"))
    drawn = drawn_rows(cell(fit, "natural_mortality").exhibits[0])
    levels = list(drawn["level"].dropna()) if "level" in drawn else []
    assert levels == pytest.approx([table.loc["male", "Current"]], rel=1e-5)


def test_without_prefectures_the_sex_that_is_landed_most_is_named(crab_fit):
    tables = dict(crab_fit.inputs.tables)
    del tables["landings"]
    by_sex = tables["landings_by_sex"]
    tables["landings_by_sex"] = by_sex.assign(tonnes=by_sex["sex"].map({"male": 1, "female": 900}))
    fit = replace(crab_fit, inputs=replace(crab_fit.inputs, tables=tables))
    assert cell(fit, "landings").text.endswith("that of female.")
