"""What a chart shows."""

import json
import re

import altair as alt
import pandas as pd
import pytest
import vl_convert
from bs4 import BeautifulSoup

from stockbook import InputError, charts
from stockbook.report import Figure
from stockbook.report.charts import level, lines, plot, points
from stockbook.report.exhibits import register_font
from stockbook.sections.state import kobe_plot


@pytest.mark.parametrize(
    ("top", "label"), [(0.115, "0.12"), (1150, "1,200"), (11.5e-6, "0.000012")]
)
def test_axis_labels_keep_all_their_digits(top, label):
    chart = plot(points(pd.Series([0, top], [2000, 2001])), y="CPUE")
    assert f">{label}</text>" in Figure("", chart).svg


@pytest.mark.parametrize("name", ["Affinity (β = 0.8), −1 to Fmsy", "親魚量（万トン）"])
def test_the_small_font_gives_the_picture_that_the_whole_one_does(name):
    chart = plot(points(pd.Series([-5, 1150], [2000, 2001]), name=name), y=name)
    register_font()
    spec = Figure("", chart).spec
    spec["config"]["aria"] = False
    assert Figure("", chart).svg == vl_convert.vegalite_to_svg(spec)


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
    scene = vl_convert.vegalite_to_scenegraph(
        Figure("", plot(lines(frame), y=y, panel="name")).spec
    )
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
    figure = Figure("", plot(lines(pd.Series([1.0, 2.0], [2000, 2001])), y="SSB"))
    figure.chart = figure.chart.properties(height=120)
    assert "<script" in figure.html("Figure 1", "one", "figure-1.svg")


SSB = pd.DataFrame(
    {"year": [2000, 2001, 2002], "estimate": [9e3, 1.2e4, 1.5e4], "lower": 8e3, "upper": 1.6e4}
)
RED, RANGE = alt.value("red"), alt.Scale(domain=[0, 30_000])


def ssb_figure(has_legend):
    truth = charts.dashes(SSB, "upper", name="Truth") if has_legend else None
    return Figure("", plot(lines(SSB, name="Estimate" if has_legend else None), truth, y="SSB (t)"))


def strokes(figure):
    """The colour of each line and rule in the picture."""
    marks = BeautifulSoup(figure.svg, "xml").select("g.role-mark > path, g.role-mark > line")
    return [mark["stroke"] for mark in marks if mark.get("stroke")]


def in_place(change):
    return lambda chart: [change(chart), chart][1]


@pytest.mark.parametrize("has_legend", [False, True])
@pytest.mark.parametrize(
    "recolour",
    [
        lambda chart: chart.encode(color=RED),
        lambda chart: chart.configure_line(color="red"),
        lambda chart: chart.configure_mark(color="red"),
        in_place(lambda chart: setattr(chart.encoding, "color", RED)),
        in_place(lambda chart: setattr(chart.layer[1].mark, "color", "red")),
    ],
)
def test_each_ordinary_way_recolours_the_line(recolour, has_legend):
    figure = ssb_figure(has_legend)
    assert "red" not in strokes(figure)
    figure.chart = recolour(figure.chart)
    assert strokes(figure) == ["red", "#000000"][: 1 + has_legend]


def test_a_scale_of_colours_recolours_each_series():
    figure = ssb_figure(True)
    figure.chart = figure.chart.encode(color=alt.Color(scale=alt.Scale(range=["red", "pink"])))
    assert strokes(figure) == ["red", "pink"]


@pytest.mark.parametrize(
    "set_range",
    [
        lambda chart: chart.encode(y=alt.Y("estimate", scale=RANGE)),
        lambda chart: chart.encode(alt.Y("estimate:Q").scale(domain=[0, 30_000])),
        lambda chart: chart.encode(y=alt.Y(scale=alt.Scale(domainMax=30_000))),
        in_place(lambda chart: setattr(chart.encoding.y, "scale", RANGE)),
    ],
)
def test_each_ordinary_way_sets_the_range_and_keeps_the_title(set_range):
    figure = ssb_figure(True)
    assert ">30,000<" not in figure.svg
    figure.chart = set_range(figure.chart)
    assert ">30,000<" in figure.svg and ">SSB (t)<" in figure.svg


@pytest.mark.parametrize("join", [alt.layer, lambda chart, more: chart + more])
@pytest.mark.parametrize(
    "line",
    [
        level(11_000, color="green"),
        level(11_000, "Mean", color="green"),
        alt.Chart(pd.DataFrame({"mean": [11_000]})).mark_rule(color="green").encode(y="mean"),
    ],
)
def test_a_line_can_be_added(join, line):
    figure = ssb_figure(True)
    figure.chart = join(figure.chart, line)
    assert strokes(figure) == ["#0072B2", "#000000", "green"] and ">SSB (t)" in figure.svg


def test_a_change_that_could_not_show_is_an_error():
    figure = ssb_figure(False)
    with pytest.raises(AttributeError):
        figure.color = "red"
    with pytest.raises(InputError, match="no column 'estimat'; did you mean 'estimate'"):
        plot(alt.Chart(SSB).mark_line().encode(x="year:Q", y="estimat:Q"), y="")
    with pytest.raises(InputError, match="no column 'estimat'; did you mean 'estimate'"):
        lines(SSB, "estimat")
    with pytest.raises(InputError, match="no style 'colour'; did you mean 'color'"):
        lines(SSB, colour="red")
    figure.chart = figure.chart.encode(y="upper:Q")
    with pytest.raises(InputError, match="To draw 'upper'"):
        figure.spec  # noqa: B018


def test_target_has_one_colour_whatever_else_is_drawn():
    line = lines(SSB, name="Other")
    alone = strokes(Figure("", plot(line, level(1, "Target"), y="")))
    among = strokes(Figure("", plot(level(1, "Limit"), line, level(1, "Target"), y="")))
    assert alone[-1] == among[-1] and len(set(among)) == 3


def test_a_tooltip_names_the_year_and_any_series():
    pairs = pd.DataFrame(
        {"ssb": [2.0], "recruits": -3.0, "age": "Age 1"}, pd.Index([2013], name="year")
    )
    chart = plot(points(pairs, "recruits", "ssb", about={"age": "Age"}), x="SSB", y="Recruits")
    tips = Figure("", chart).spec["layer"][0]["encoding"]["tooltip"]
    assert [(tip["title"], tip["field"]) for tip in tips] == [
        ("Year", "year"), ("SSB", "ssb"), ("Recruits", "recruits"), ("Age", "age")
    ]  # fmt: skip
    assert tips[0]["format"] == "d"


@pytest.mark.parametrize(
    ("suffix", "start"), [(".png", b"\x89PNG"), (".SVG", b"<svg"), (".pdf", b"%PDF")]
)
def test_a_figure_is_saved_as_a_picture(tmp_path, suffix, start):
    ssb_figure(True).save(path := tmp_path / f"ssb{suffix}")
    assert path.read_bytes().startswith(start)
    with pytest.raises(InputError, match="saved as .png"):
        ssb_figure(True).save(tmp_path / "ssb.bmp")


def test_bars_say_that_they_stack_and_leave_room_for_a_gap_in_the_years():
    catch = pd.Series(1.0, [*range(1960, 1965), 2019])
    [bars] = Figure("", plot(charts.bars(catch), y="Catch")).spec["layer"]
    assert bars["encoding"]["y"]["stack"] == "zero"
    assert bars["mark"]["size"] == pytest.approx(0.7 * 540 / 60)


def test_a_band_says_that_its_years_do_not_stack_and_is_still_live_on_the_site():
    rows = pd.DataFrame({"year": [2000, 2001], "estimate": 2.0, "lower": 1.0, "upper": 3.0})
    figure = Figure("", plot(lines(rows), y="Index", log="y"))
    assert figure.spec["layer"][0]["encoding"]["x"]["stack"] is None
    assert "<script" in figure.html("Figure 1", "one", "one.svg")
