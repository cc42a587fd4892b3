"""Assumptions that cannot be right are refused by name."""

import pytest


@pytest.mark.parametrize(
    "setting",
    [
        "natural_survival=1.2",
        "natural_survival=[0.5,-0.1,0.5]",
        "discard_survival=2",
        "larval_survival={spring: 3, summer: 0.1}",
    ],
)
def test_a_survival_outside_0_to_1_is_refused_by_name(cli, shrimp, tmp_path, setting):
    result = cli("fit", shrimp.path, "--set", setting, "--out", tmp_path / "out")
    assert result.code == 2 and setting.partition("=")[0] in result.err
    assert not (tmp_path / "out").exists()
