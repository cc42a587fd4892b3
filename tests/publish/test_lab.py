"""`stockbook open`: the working copy, its first and last cells, and JupyterLab itself."""

import json
import os
import re
import shutil
import socket
import subprocess
import sys
import time

import nbformat
import pytest
import yaml
from helpers import ROOT, copy_stock, edit_settings
from playwright.sync_api import expect
from quick_build import SHORT_TEMPLATE
from site_checks import browser, pdf_pages

import stockbook
from stockbook.publish.assumptions_cell import assumptions_lines
from stockbook.publish.working_copy import working_copy
from stockbook.stocks.vintages import read_inputs

STOCKS = [path.parent for path in sorted(ROOT.glob("data/*/stock.yml"))]


@pytest.fixture
def book(tmp_path, monkeypatch):
    stockbook.init(tmp_path / "my book")
    monkeypatch.chdir(tmp_path / "my book")
    return tmp_path / "my book"


def evaluated(source):
    names = {}
    exec(source, names)
    return names["assumptions"]


@pytest.mark.parametrize(
    "stock", [s for s in STOCKS if not stockbook.load(s).settings.fetch], ids=lambda s: s.name
)
def test_the_first_cell_has_every_assumption_and_changes_none(stock):
    inputs = read_inputs(stock)
    source = assumptions_lines(inputs)
    keys = sorted(type(inputs.assumptions).model_fields, key="equations".__eq__)
    assert re.findall(r'^    (?:# )?"(\w+)": .*,$', source, re.MULTILINE) == keys
    assert source.count("Choices:") == len(keys) and "Choices: any" not in source
    assert inputs.assuming(evaluated(source), "").assumptions == inputs.assumptions
    assert yaml.safe_load(stockbook.lines_to_keep(stock, None, evaluated(source))) is None


def test_choices_are_listed():
    text = assumptions_lines(read_inputs(ROOT / "data/age-structured-simulated"))
    text = " ".join(text.replace("#", "").split())
    assert 'Choices: "pope", "baranov".' in text and "Choices: True, False." in text
    assert "Choices: a whole number (≥100, ≤100000)." in text


@pytest.mark.parametrize(
    ("stock", "changes"),
    [
        ("snow-crab", {"future_m_years": [1997, 1999], "catch_given": {2021: 1e-05}}),
        ("flying-squid-simulated", {"shifts": [1990], "beta": {2020: 0.5}}),
        ("sand-lance-simulated", {"method": "delury", "ban_date": ["2021-04-20"]}),
        ("mantis-shrimp", {"natural_survival": 0.5, "growth_curve_se": None}),
    ],
)
def test_the_printed_lines_give_the_notebooks_assumptions(stock, changes, tmp_path):
    folder = copy_stock(stock, tmp_path / stock)
    base = read_inputs(folder)
    in_notebook = evaluated(assumptions_lines(base)) | changes
    lines = stockbook.lines_to_keep(folder, None, in_notebook)
    assert set(yaml.safe_load(lines)["assumptions"]) <= set(changes)

    settings = yaml.safe_load((folder / "stock.yml").read_text("utf-8"))
    others = {
        k: v for k, v in (settings.pop("assumptions", None) or {}).items() if k not in changes
    }
    kept = yaml.safe_dump({"assumptions": others}).partition("\n")[2]
    (folder / "stock.yml").write_text(yaml.safe_dump(settings) + lines + "\n" + kept, "utf-8")
    assert read_inputs(folder).assumptions == base.assuming(in_notebook, "").assumptions
    assert read_inputs(folder).assumptions != base.assumptions


def test_the_lines_name_the_stock_yml_of_a_vintage(book):
    (book / "data/snow-crab/2019").mkdir()
    shutil.copy(book / "data/snow-crab/stock.yml", book / "data/snow-crab/2019")
    assert "snow-crab/2019/stock.yml" in stockbook.lines_to_keep("snow-crab", 2019, {"beta": 0.5})
    assert "data/snow-crab/stock.yml" in stockbook.lines_to_keep("snow-crab", 2020, {"beta": 0.5})


@pytest.mark.slow
def test_earlier_work_is_reopened_under_any_name_and_never_replaced(book):
    first = working_copy("index-rule-simulated")
    assert first == book / "book/notebooks/index-rule-simulated/index-rule-simulated-2024.ipynb"
    cells = [one for one in nbformat.read(first, 4).cells if one.cell_type == "code"]
    assert [("jupyter" in one.metadata) for one in cells] == [False] + [True] * (len(cells) - 1)
    assert "The allowable biological catch (ABC) for 2026" in str([one.outputs for one in cells])
    os.utime(first, (1, 1))
    second = working_copy("index-rule-simulated:2024", new=True)
    assert second.name == "index-rule-simulated-2024-2.ipynb" and first.stat().st_mtime == 1
    second = second.rename(second.with_name("低いβ.ipynb"))
    (first.parent / "last year.ipynb").write_text(
        first.read_text("utf-8").replace("year = 2024", "year = 2023"), "utf-8"
    )
    assert working_copy("index-rule-simulated") == second
    os.utime(first)
    assert working_copy("index-rule-simulated") == first


@pytest.mark.slow
def test_a_japanese_stock_has_a_japanese_notebook(book):
    edit_settings(book / "data/index-rule-simulated", language="ja")
    cells = nbformat.read(working_copy("index-rule-simulated"), 4).cells
    assert "選択肢" in cells[0].source and evaluated(cells[0].source)["target"] == 0.8
    assert not any("Catch and index" in cell.source for cell in cells)


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("mantis-shrimp:1999", "does not include 1999"),
        ("mantis", "no such stock"),
        ("flying-squid", "stockbook fetch flying-squid"),
        ("index-rule-simulated", "needs the line `assumptions = {}`"),
    ],
)
def test_what_cannot_be_opened_is_a_clear_error(book, cli, name, said):
    (book / "data/index-rule-simulated/template.py").write_text(SHORT_TEMPLATE)
    result = cli("open", name)
    assert result.code == 2 and said in result.err and not (book / "book/notebooks").exists()


@pytest.fixture
def lab(book, tmp_path, request):
    """The address of JupyterLab, for a user whose own `python3` kernel is another Python."""
    home = tmp_path / "jupyter"
    (home / "kernels/python3").mkdir(parents=True)
    other = {"argv": ["no-such-python"], "display_name": "Another", "language": "python"}
    (home / "kernels/python3/kernel.json").write_text(json.dumps(other))
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    environment = dict.fromkeys(["JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "IPYTHONDIR"], str(home))
    environment |= {"JUPYTER_PORT": str(port), "JUPYTER_PREFER_ENV_PATH": "0"}
    command = [sys.executable, "-m", "stockbook", "open", request.param, "--no-browser"]
    said = tmp_path / "said.txt"
    with said.open("w") as log:
        process = subprocess.Popen(command, env=os.environ | environment, stdout=log, stderr=log)
    try:
        while not (address := re.search(r"http://127.0.0.1:\S+token=\w+\s", said.read_text())):
            assert process.poll() is None, said.read_text()
            time.sleep(0.2)
        yield address[0].strip()
    finally:
        process.terminate()
        process.wait(60)


def retype(page, line, old, new):
    """At the end of that line of the first cell, which is drawn only while it is in sight."""
    page.locator(".jp-WindowedPanel-outer").evaluate("panel => panel.scrollTo(0, 0)")
    page.locator(".cm-line", has_text=line).first.click()
    page.keyboard.press("End")
    for _character in old:
        page.keyboard.press("Backspace")
    page.keyboard.type(new)


def run_all(page):
    page.get_by_role("menuitem", name="Run", exact=True).click()
    page.get_by_text("Run All Cells", exact=True).click()


def saved(page, book):
    page.get_by_text("Python (Stockbook) | Idle").wait_for()
    page.keyboard.press("Control+s")
    page.get_by_text("Saving completed").wait_for()
    page.get_by_text("Saving completed").wait_for(state="hidden")
    return nbformat.read(next(book.glob("book/notebooks/*/*.ipynb")), 4)


def in_sight(page, selector):
    found = page.locator(selector).first
    page.wait_for_function(
        "one => { one.scrollIntoView(); return one.innerText }", arg=found.element_handle()
    )
    return found


@pytest.mark.slow
@pytest.mark.parametrize("lab", ["index-rule-simulated"], indirect=True)
def test_in_jupyterlab_a_change_gives_new_numbers_and_an_error_leaves_no_old_ones(book, lab):
    abc = stockbook.load("index-rule-simulated").fit().applied.abc
    with browser(server=lab.partition("lab")[0]) as (page, faults):
        page.set_default_timeout(120_000)
        page.goto(lab)
        page.get_by_text("Python (Stockbook) | Idle").wait_for()
        in_sight(page, ".sb-verdicts")
        page.locator(".jp-RenderedVegaCommon5 :is(canvas, svg.marks)").first.wait_for()
        retype(page, '"beta": 1.0', "1.0,", "0.5,")
        run_all(page)
        page.locator(".jp-OutputArea", has_text="To keep these changes").wait_for(state="attached")
        cells = saved(page, book).cells
        assert yaml.safe_load(cells[-1].outputs[0].text) == {"assumptions": {"beta": 0.5}}
        beside = in_sight(page, ".sb-table").inner_text().split()
        assert beside[-3:] == [f"{abc:,.0f}", f"{abc / 2:,.0f}", "−50.0%"]  # in proportion to β
        assert f"is {abc / 2:,.0f} t" in in_sight(page, ".sb-verdicts").inner_text()
        page.locator(".jp-RenderedVegaCommon5 :is(canvas, svg.marks)").first.wait_for(
            state="attached"
        )

        retype(page, '"beta": 0.5', "0.5,", "0.7")
        run_all(page)
        page.locator(".jp-OutputArea", has_text="SyntaxError").first.wait_for(state="attached")
        page.wait_for_timeout(1000)  # the kernel drops what is sent just after an error
        outputs = [one for cell in saved(page, book).cells for one in cell.get("outputs", [])]
        assert {one.output_type for one in outputs} == {"error"}
        assert "Not run, since" in outputs[-1].evalue and "SyntaxError" in outputs[-1].evalue

        retype(page, '"beta": 0.7', '"beta": 0.7', '"betta": 0.7,')
        run_all(page)
        said = page.locator(".jp-OutputArea", has_text="did you mean 'beta'").last
        expect(said).to_be_in_viewport(timeout=60_000)
        line = saved(page, book).cells[0].source.split('"betta"')[0].count("\n") + 1
        assert f"the parameters cell, line {line}" in said.inner_text()
    assert not [fault for fault in faults if fault.startswith("http") and "127.0.0.1" not in fault]


def unfold(page, first_line):
    """Scroll down to the cell whose code starts so, and click its grey line."""
    line = page.locator(".jp-InputPlaceholder", has_text=first_line)
    while not line.count() or not line.first.is_visible():
        page.locator(".jp-WindowedPanel-outer").evaluate("panel => panel.scrollBy(0, 500)")
        page.wait_for_timeout(50)
    line.first.locator(".jp-Placeholder-content").click()


def run_cell(page):
    page.keyboard.press("Control+Enter")
    page.wait_for_timeout(500)


@pytest.mark.slow
@pytest.mark.parametrize("lab", ["age-structured-simulated"], indirect=True)
def test_in_jupyterlab_a_figure_and_a_sentence_are_changed_and_then_kept(book, lab, cli):
    with browser(server=lab.partition("lab")[0]) as (page, _faults):
        page.set_default_timeout(120_000)
        page.goto(lab)
        page.get_by_text("Python (Stockbook) | Idle").wait_for()
        run_all(page)
        page.locator(".jp-OutputArea", has_text="Nothing differs").wait_for()
        saved(page, book)
        page.locator(".jp-WindowedPanel-outer").evaluate("panel => panel.scrollTo(0, 0)")
        unfold(page, 'ssb = sections.series(fit, "ssb")')
        page.locator(".cm-line", has_text='ssb = sections.series(fit, "ssb")').click()
        page.keyboard.press("End")
        page.keyboard.insert_text(
            """
figure = ssb.exhibits[0]
figure.chart = figure.chart.encode(color=alt.value("red"))
figure.chart = figure.chart.encode(y=alt.Y(scale=alt.Scale(domain=[0, 30_000])))
figure.chart += charts.level(figure.chart.data["estimate"].mean(), "Mean of all years")"""
        )
        run_cell(page)
        unfold(page, 'f = results.by_age(fit, "f")')
        page.locator(".cm-line", has_text="had the highest F over").click()
        page.keyboard.press("End")
        for _character in 'per year.",':
            page.keyboard.press("Backspace")
        page.keyboard.insert_text('in each of them.",')
        run_cell(page)
        cells = {one.metadata.get("name"): one for one in saved(page, book).cells}
        assert "Figure 4-3" in str(cells["ssb"].outputs) and "Figure 4-6" in str(
            cells["f_at_age"].outputs
        )

    assert "cells kept: 2" in cli("keep", "age-structured-simulated").err
    (book / "book/templates").mkdir()
    corrected = (ROOT / "book/templates/age-structured.py").read_text("utf-8")
    corrected = corrected.replace("Catch in weight, by age.", "Corrected later.")
    (book / "book/templates/age-structured.py").write_text(corrected, "utf-8")
    assert cli("build", "age-structured-simulated").code == 0
    text = " ".join(pdf_pages(book / "_build/pdf/age-structured-simulated-2024.pdf"))
    assert "Mean of all years" in text and "in each of them" in text and "Corrected later." in text
    picture = (book / "book/reports/age-structured-simulated/2024/figure-4-3.svg").read_text(
        "utf-8"
    )
    assert 'stroke="red"' in picture and ">30,000<" in picture
