"""What a chart shows."""

import pandas as pd
import pytest
import vl_convert

from stockbook.report import Figure
from stockbook.report.charts import layer, plot
from stockbook.report.exhibits import register_font
from stockbook.sections.kobe_plot import kobe_plot


@pytest.mark.parametrize(
    ("top", "label"), [(0.115, "0.12"), (1150, "1,200"), (11.5e-6, "0.000012")]
)
def test_axis_labels_keep_all_their_digits(top, label):
    chart = plot(layer("point", pd.Series([0, top], [2000, 2001])), y="CPUE")
    assert f">{label}</text>" in Figure("", chart).svg


@pytest.mark.parametrize("name", ["Affinity (β = 0.8), −1 to Fmsy", "親魚量（万トン）"])
def test_the_small_font_gives_the_picture_that_the_whole_one_does(name):
    chart = plot(layer("point", pd.Series([-5, 1150], [2000, 2001]), name), y=name)
    register_font()
    assert Figure("", chart).svg == vl_convert.vegalite_to_svg(chart)


def kobe_of(spawners, f):
    status = pd.DataFrame({"spawners": spawners, "f": f}, pd.Index([1, 2, 3], name="year"))
    figure = kobe_plot(status, "SSB")
    encoding = figure.spec["layer"][0]["encoding"]
    (rows,) = figure.spec["datasets"].values()
    far = [row for row in rows if "angle" in row]
    return figure, [encoding[axis]["scale"]["domain"][1] for axis in "xy"], far


def test_far_years_of_a_kobe_plot_point_outwards_from_its_edge():
    figure, ends, far = kobe_of([30.0, 0.5, 1.0], [0.5, 9.0, 1.0])
    assert ends == [4, 4] and "triangle" in figure.caption and "30.0" in figure.caption
    assert [(row["x"], row["y"], row["angle"]) for row in far] == [(30, 0.5, 90), (0.5, 9, 0)]


def test_the_last_year_is_always_inside_a_kobe_plot():
    figure, ends, far = kobe_of([1.0, 5.0, 6.0], [0.5, 1.0, 0.2])
    assert ends[0] > 6 and ends[1] == 2 and not far and "triangle" not in figure.caption
