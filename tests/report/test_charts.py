"""What a chart shows."""

import json
import re

import altair as alt
import pandas as pd
import pytest
import vl_convert
from bs4 import BeautifulSoup

from stockbook.report import Figure
from stockbook.report.charts import layer, plot
from stockbook.report.exhibits import register_font
from stockbook.sections.state import kobe_plot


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


def test_a_kobe_plot_draws_each_year_where_it_is():
    status = pd.DataFrame({"spawners": [30.0, 0.5, 1.0], "f": [0.5, 7.8, 1.0]})
    figure = kobe_plot(status.rename_axis("year"), "SSB")
    encoding = figure.spec["layer"][0]["encoding"]
    assert [encoding[axis]["scale"]["domain"][1] for axis in "xy"] == pytest.approx([32.4, 8.424])
    assert "clamp" not in json.dumps(figure.spec)


def left_edges(node, side, left=0.0):
    """Where each axis on this side begins, in a chart that Vega has drawn."""
    for item in node.get("items", []):
        here = left + (item.get("x", 0) if node.get("marktype") == "group" else 0)
        if node.get("role") == "axis" and item.get("orient") == side:
            yield round(here)
        yield from left_edges(item, side, here)


@pytest.mark.parametrize("count", [2, 3, 5])
@pytest.mark.parametrize("y", [None, "Catch"])
def test_each_panel_stands_over_its_axis(count, y):
    sizes = [1e7, 1, 1e3, 1e5, 1][:count]
    rows = [(year, size * year, f"Panel {i}") for i, size in enumerate(sizes) for year in (1, 2)]
    frame = pd.DataFrame(rows, columns=["year", "estimate", "name"])
    scene = vl_convert.vegalite_to_scenegraph(plot(layer("line", frame, panel="name"), y=y))
    years, amounts = (set(left_edges(scene["scenegraph"], side)) for side in ("bottom", "left"))
    assert years == amounts != set()


LOGBOOK = pd.DataFrame(
    {"year": [2020, 2020, 2021], "vessel": ["Kaiyo", "Shoyo", "Kaiyo"], "kg": [1117, 2229, 4441]}
).assign(price=987654)
BY_YEAR = alt.Chart(LOGBOOK).encode(x="year:O")


@pytest.mark.parametrize(
    "chart",
    [
        BY_YEAR.mark_bar().encode(y="sum(kg)"),
        BY_YEAR.mark_boxplot().encode(y="kg"),
        BY_YEAR.mark_line().encode(y="kg", detail="vessel"),
        BY_YEAR.mark_line().encode(y="kg", color=alt.Color("vessel", legend=None)),
        BY_YEAR.mark_point().encode(y="kg").transform_filter("datum.year > 2020"),
        BY_YEAR.mark_bar().encode(y="all:Q").transform_aggregate(all="sum(kg)", groupby=["year"]),
        BY_YEAR.mark_line().encode(y="mean(kg)") | BY_YEAR.mark_bar().encode(y="count()"),
        BY_YEAR.mark_bar().encode(y="sum(kg)").facet("year"),
        BY_YEAR.mark_bar().encode(y="sum(kg)").to_dict()
        | {"data": {"values": LOGBOOK.to_dict("records")}},
    ],
)
def test_a_chart_that_shows_less_than_its_rows_is_published_as_its_picture(chart):
    figure = Figure("Catch.", chart)
    published = figure.html("Figure 1", "one", "figure-1.svg") + figure.svg
    assert not re.search("Kaiyo|Shoyo|987654|1117|<script", published) and "2021" in published


def test_a_plain_chart_keeps_its_tooltips_and_only_the_columns_that_it_draws():
    html = Figure("Catch.", BY_YEAR.mark_point().encode(y="kg", tooltip="kg")).html("1", "one", "a")
    (rows,) = json.loads(BeautifulSoup(html, "lxml").script.text)["datasets"].values()
    assert rows == LOGBOOK[["year", "kg"]].to_dict("records")


def test_one_of_our_charts_keeps_its_tooltips_when_it_is_restyled():
    figure = Figure("", plot(layer("line", pd.Series([1.0, 2.0], [2000, 2001])), y="SSB"))
    figure.chart = figure.chart.properties(height=120)
    assert "<script" in figure.html("Figure 1", "one", "figure-1.svg")
