"""The whole book, built as a user would: from a wheel, in an empty folder."""

import io
import json
import re
import shutil
import subprocess
import sys
import zipfile
from contextlib import contextmanager
from urllib.parse import unquote

import pandas as pd
import pytest
import report_faults
import typst
from helpers import OUTSIDE, ROOT, replace_in
from playwright.sync_api import expect
from pypdf import PdfReader
from quick_build import WITH_SEARCH
from site_checks import article, browser, pdf_pages, run, tooltip, wake_charts, web_server, words

from stockbook.publish import word
from stockbook.report.page import LABEL

pytestmark = pytest.mark.slow

REPORTS = [
    "snow-crab/2020",
    "index-rule-simulated/2024",
    "production-simulated/2024",
    "flying-squid-simulated/2018",
    "age-structured-simulated/2024",
    "sand-lance/2015",
    "sand-lance-simulated/2021",
    "mantis-shrimp/2003",
]
# Each template is built once, and the crab's in Japanese too. So its earlier year has a short one.
TOTAL = len(REPORTS) + 3


def install(source, target):
    """Our package alone: its dependencies are those of the environment that runs the tests."""
    command = [
        sys.executable,
        "-m",
        "pip",
        "install",
        "--no-deps",
        "--no-build-isolation",
        "--no-index",
    ]
    subprocess.run([*command, "--target", target, source], check=True, capture_output=True)
    where = [sys.executable, "-c", "import stockbook; print(stockbook.__file__)"]
    assert subprocess.check_output(where, env={"PYTHONPATH": str(target)}, text=True).startswith(
        str(target)
    )
    return {"PYTHONPATH": str(target)}


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    top = tmp_path_factory.mktemp("wheel")
    subprocess.run(
        [sys.executable, "-m", "build", "--wheel", "--no-isolation", "-o", top, ROOT],
        check=True,
        capture_output=True,
    )
    environment = install(next(top.glob("*.whl")), top / "site")
    assert run("init", "book", cwd=top, **environment).returncode == 0
    data = top / "book/data"
    replace_in(data / "sand-lance-simulated/stock.yml", "[2020, 2021]", "[2021]")
    for stock in ("snow-crab", "snow-crab-ja"):
        (data / stock / "2019").mkdir(exist_ok=True)
        (data / stock / "2019/template.py").write_text(WITH_SEARCH)
    result = run("build", cwd=top / "book", **environment)
    assert result.returncode == 0, result.stderr
    return top / "book", result, environment


@pytest.fixture
def book(built):
    return built[0]


def word_file(book, name, *methods):
    """One report's. `build --docx` would spend minutes on them all, and has a test of its own."""
    card = json.loads((book / "book/reports/pages.json").read_bytes())[f"book/reports/{name}"][
        "card"
    ]
    site = book / "_build/html/book"
    appendices = [*(site / f"methods/{page}.html" for page in methods), site / "references.html"]
    return zipfile.ZipFile(io.BytesIO(word.docx(site / f"reports/{name}.html", appendices, card)))


def test_build_prints_its_paths_and_progress(built):
    book, result, _ = built
    assert {"_build/html/index.html", "_build/pdf/snow-crab-2020.pdf"} <= set(result.stdout.split())
    assert all((book / path).is_file() for path in result.stdout.split())
    assert f"[{TOTAL}/{TOTAL}]" in result.stderr and "stockbook fetch flying-squid" in result.stderr
    front_page = words(article(book, "index"))
    assert "have not been downloaded" in front_page and "fetch" not in front_page
    assert front_page.count("oku") == front_page.count("oku (hundred million fish)") > 0


def test_the_wheel_carries_no_fetched_data(book):
    names = zipfile.ZipFile(next(book.parent.glob("*.whl"))).namelist()
    fetched = (
        "flying-squid",
        "pacific-mackerel",
        "pacific-sardine",
        "tiger-puffer",
        "north-sea-cod",
        "flathead-flounder",
    )
    for stock in fetched:
        kinds = {name.rpartition(".")[2] for name in names if f"data/{stock}/" in name}
        assert kinds == {"yml", "md"}
    assert not [name for name in names if "book/reports" in name]


def test_a_second_build_runs_nothing(built):
    book, _, environment = built
    before = {path: path.stat().st_mtime_ns for path in book.glob("[_b]*/[hpr]*/**/*")}
    result = run("build", cwd=book, **environment)
    assert f"{TOTAL} of {TOTAL} reports are up to date" in result.stderr
    assert "Assembling" not in result.stderr
    assert {path: path.stat().st_mtime_ns for path in before} == before


def assert_the_sheet_fills_one_page(book, name, title):
    third = pdf_pages(book / f"_build/pdf/{name.replace('/', '-')}.pdf")[2]
    assert title in third
    for part in article(book, f"reports/{name}").select(".sb-sheet p, .sb-sheet li"):
        assert words(part).replace(" ", "")[-10:] in third.replace(" ", "")


@pytest.mark.parametrize("name", REPORTS)
def test_a_report_opens_with_its_summary_sheet_and_every_warning(book, name):
    page = article(book, f"reports/{name}")
    sheet = page.select_one(".sb-sheet")
    assert page.select_one(".sb-sheet, h2, .sb-table, .sb-figure") is sheet
    assert 3 <= len(sheet.select(".sb-panel img")) <= 4
    checklist = pd.read_csv(book / f"_build/html/book/reports/{name}/table-r-1.csv")
    assert len(sheet.select("li")) >= max(sum(checklist["Result"] == "WARN"), 1)

    assert_the_sheet_fills_one_page(book, name, "Summary sheet")


@pytest.mark.parametrize("name", REPORTS)
def test_a_reader_meets_no_code_name_bare_citation_vague_axis_or_empty_section(book, name):
    assert not report_faults.code_names(book, name)
    assert not report_faults.citing_only(book, name)
    assert not report_faults.vague_axes(book, name)
    for section in article(book, f"reports/{name}").select("section"):
        assert section.select("p, table, img"), words(section)


@pytest.fixture(scope="module")
def with_copies(built, tmp_path_factory):
    """The English pages and the crab's, with room for Japanese copies of the other stocks."""
    copy = tmp_path_factory.mktemp("ja") / "book"
    return shutil.copytree(built[0], copy, ignore=shutil.ignore_patterns("_static", "_sources"))


@pytest.mark.usefixtures("no_kernels")
@pytest.mark.parametrize("english", REPORTS)
def test_a_japanese_report_is_whole_and_has_the_same_numbers(with_copies, english):
    book, name, stock = with_copies, english.replace("/", "-ja/"), english.partition("/")[0]
    if stock != "snow-crab":
        copy = report_faults.japanese_copy(book / "data" / stock, book / f"data/{stock}-ja")
        report_faults.publish_roughly(book, copy)
    assert_the_sheet_fills_one_page(book, name, "要約シート")
    assert not report_faults.english(book, name)
    assert not report_faults.stray_spaces(report_faults.passages(book, name))
    assert not report_faults.different_numbers(book, english, name)
    assert not report_faults.missing_glyphs(book / f"_build/pdf/{name.replace('/', '-')}.pdf")


def test_the_japanese_word_file_has_no_stray_space_or_english_sentence(book):
    content = word_file(book, "snow-crab-ja/2020", "ja/jasam", "ja/advice", "ja/inference")
    paragraphs = report_faults.word_paragraphs(content.read("word/document.xml"))
    listed = paragraphs.index("引用文献")
    assert paragraphs.index("目次") < paragraphs.index("1. データセット") < listed < 40
    body = paragraphs[: paragraphs.index("引用文献", listed + 1)]
    assert len(body) > 100 and not report_faults.stray_spaces(body)
    assert not [text for text in body if re.search(r"(?:[a-z]{2,} ){3}", text)]


def test_a_missing_glyph_would_be_found(tmp_path):
    for text, pages in (("cod", []), ("鱈", [1])):  # Typst's own fonts have no kanji
        (tmp_path / "a.pdf").write_bytes(typst.compile(text.encode(), ignore_system_fonts=True))
        assert report_faults.missing_glyphs(tmp_path / "a.pdf") == pages


@pytest.mark.parametrize("name", REPORTS)
def test_exhibits_are_numbered_cited_described_and_downloadable(book, name):
    page, folder = article(book, f"reports/{name}"), book / f"_build/html/book/reports/{name}"
    exhibits = {f"#{exhibit['id']}" for exhibit in page.select(".sb-table, .sb-figure")}
    assert len(exhibits) > 5
    assert exhibits == {link["href"] for link in page.select("a[href^='#r-']")}
    assert all(re.search(r"\w{4}", image["alt"]) for image in page.select(".sb-chart img"))
    assert all(table.select_one("a[href$='.csv']") for table in page.select(".sb-table"))
    for link in page.select("a[download], .sb-chart img"):
        assert (folder.parent / unquote(link.get("href") or link["src"])).stat().st_size > 0
    for element in page.select("a[href^='#r-'], .sb-caption"):
        element.extract()
    text = words(page)
    assert not re.findall(r"\bnan\b|\binf\b|@\d|\*\*|\\[-.,(]", text)
    # Any other mention is of a table in one of the papers.
    assert not [
        m
        for m in re.findall(rf"(\S+ ){LABEL}", text)
        if m not in ("its ", "(its ", "paper's ", "supplement's ")
    ]
    assert "Checklist" in words(article(book, f"reports/{name}")) and "Provenance" in text


def test_crab_report_has_the_agencys_tables_and_says_that_no_msy_exists(book):
    page, files = (
        article(book, "reports/snow-crab/2020"),
        book / "_build/html/book/reports/snow-crab/2020",
    )
    captions = {words(caption.strong)[:-1] for caption in page.select(".sb-caption")}
    assert {f"Table {n}" for n in ("3-1", "4-1", "4-2", "5-1")} <= captions
    assert {f"Figure 4-{n}" for n in (1, *range(3, 13))} | {"Figure 5-1"} <= captions
    assert {f"Supplementary Table {n}" for n in ("2-1", "2-2", "2-3", "5-1", "6-1")} <= captions
    text = words(page)
    assert (
        "Data rebuilt" in text[:300]
        and "No MSY can be given" in text
        and "Figure 4-13" not in captions
    )
    assert "out of date" not in text
    assert set(pd.read_csv(files / "table-2.csv")["Value"]) == {"–"}
    assert json.loads((files / "summary.json").read_text())["log_likelihood"] == pytest.approx(
        -587.6969, abs=0.001
    )

    table = pd.read_csv(files / "table-4-1.csv").set_index(["Quantity", "Part"])
    printed = pd.read_csv(ROOT / "data/snow-crab/published/series.csv")
    for part, tolerance in (("male", 0.012), ("female", 0.045)):
        ours = table.loc[("Number (thousands)", f"{part}, trawl")]
        assert list(ours) == pytest.approx(list(printed[f"survey_number_{part}"]), rel=tolerance)
    steps = pd.read_csv(files / "table-c-1.csv")["Biomass (t)"]
    assert steps[0] == steps[1] == pytest.approx(504, abs=0.5) and steps[2] == steps[3] < 400


def test_the_age_structured_report_has_the_agencys_tables_an_abc_and_the_truth(book):
    page = article(book, "reports/age-structured-simulated/2024")
    captions = {words(caption.strong)[:-1] for caption in page.select(".sb-caption")}
    supplementary = ("2-1", "2-2", "2-3", "3-1", "3-2", "3-3", "3-4", "3-5", "6-1")
    assert {"Table 3-1", "Table 5-1", "Table 5-2"} <= captions
    assert {f"Supplementary Table {n}" for n in supplementary} <= captions
    assert "(ABC) for 2026 is" in words(page.select_one(".sb-sheet"))
    assert "In a closed loop" in words(page.select_one(".sb-sheet")) and "Figure L-1" in captions
    assert "Kobe plot, with" in words(page)
    drawn = page.select_one("[id$='figure-s-1'] img")["alt"]
    assert "showing Base, SAM, " in drawn and "Higher M with releases and Truth" in drawn


def test_first_screens_say_what_the_data_are(book):
    labels = {
        "flying-squid-simulated/2018": "Simulated",
        "sand-lance-simulated/2021": "Simulated",
        "age-structured-simulated/2024": "Simulated",
        "index-rule-simulated/2024": "Simulated",
        "production-simulated/2024": "Simulated",
        "sand-lance/2015": "Published",
        "mantis-shrimp/2003": "Calibrated",
    }
    for name, label in labels.items():
        assert label in words(article(book, f"reports/{name}"))[:150]
        assert all(
            label in page for page in pdf_pages(book / f"_build/pdf/{name.replace('/', '-')}.pdf")
        )
    study = words(article(book, "reports/sand-lance/2015"))
    assert "Monte Carlo error" in study and "out of date" not in study


def test_pdf_has_a_title_contents_page_numbers_equations_and_vector_charts(book):
    path = book / "_build/pdf/snow-crab-2020.pdf"
    pages, reader = pdf_pages(path), PdfReader(path)
    assert "Snow crab, North Pacific stock, 2020" in pages[0] and "Contents" in pages[1]
    assert all(page.endswith(str(number)) for number, page in enumerate(pages[1:], 2))
    assert not any(page.images for page in reader.pages)
    assert not re.search(r"\\(frac|ln|sigma)", " ".join(pages)) and "𝜎" in " ".join(pages)
    # Every year of the widest table is there, and no text lies beyond the margin.
    assert all(
        f"{year}" in " ".join(p for p in pages if "male, trawl" in p) for year in range(1997, 2021)
    )
    starts = []

    def note_start(text, cm, tm, font, _):
        # Charts have their own font, and coordinates of their own.
        if text.strip() and "Libertinus" in font["/BaseFont"]:
            starts.append(cm[4] + tm[4] * cm[0])

    for page in reader.pages:
        page.extract_text(visitor_text=note_start)
    assert min(starts) > 56 and max(starts) < 545


def test_word_file_has_the_tables_pictures_and_equations(book):
    content = word_file(book, "snow-crab/2020", "jasam")
    document = content.read("word/document.xml").decode()
    assert document.count("<w:tbl>") > 30 and "<m:oMath>" in document and "male, trawl" in document
    assert len([name for name in content.namelist() if name.endswith(".png")]) > 20


def test_site_loads_from_files_with_no_outside_request_or_error(book):
    with browser() as (page, faults):
        for name in [
            "index",
            "methods/jasam",
            "reports/tutorial",
            *(f"reports/{name}" for name in REPORTS),
        ]:
            page.goto((book / f"_build/html/book/{name}.html").as_uri())
            wake_charts(page)
            if name.startswith("methods"):
                page.locator("mjx-container").first.wait_for()
            for width in (390, 1280):
                page.set_viewport_size({"width": width, "height": 900})
                page.wait_for_function(f"document.documentElement.scrollWidth <= {width}")
        assert "Survival from" in tooltip(page.locator(".sb-chart .mark-symbol path").first)
        for width in (390, 1280):
            page.set_viewport_size({"width": width, "height": 900})
            page.goto((book / "_build/html/index.html").as_uri())
            page.locator(".sb-card").first.wait_for()
            if width < 500:
                page.locator(".primary-toggle:visible").click()
            page.locator(".bd-links a", has_text="Tutorial").click(timeout=5000)
            page.wait_for_url("**/tutorial.html")
    assert not faults


def test_site_is_small_and_works_from_a_subfolder_of_a_web_server(book):
    static = (book / "_build/html/_static").rglob("*")
    assert sum(path.stat().st_size for path in static if path.is_file()) < 15e6
    for name, words_in_it in {
        "vega.js.LICENSE.txt": "University of Washington Interactive Data Lab",
        "mathjax/LICENSE.txt": "Apache License",
    }.items():
        assert words_in_it in (book / "_build/html/_static" / name).read_text("utf-8")
    with web_server(book / "_build") as address, browser(server=address) as (page, faults):
        page.goto(f"{address}html/")
        page.wait_for_url("**/book/index.html")
        page.locator(".sb-filter").fill("ズワイ")
        [row] = page.locator(".sb-card:visible").all()
        row.locator("img").scroll_into_view_if_needed()
        page.wait_for_function(
            "picture => picture.naturalWidth", arg=row.locator("img").element_handle()
        )
        row.locator(".sb-name a").click()
        page.wait_for_url("**/snow-crab-ja/2020.html")
        years = page.locator(".bd-links li.current.toctree-l1 li a").all_inner_texts()
        assert [year.strip() for year in years] == ["2020（令和3年度）", "2019（令和2年度）"]
        wake_charts(page)
        for link in page.locator(".sb-downloads a").all():
            assert page.request.get(link.evaluate("link => link.href")).ok
        page.locator("article a[href*='methods/ja/jasam']").first.click()
        page.locator("mjx-container").first.wait_for()
    assert not faults


@contextmanager
def site_at(book, served):
    """A browser's page, and the address of the site: on a server, or on the disk."""
    with web_server(book / "_build/html") as server, browser(server=served and server) as opened:
        yield opened[0], server if served else f"{(book / '_build/html').as_uri()}/"
    assert not opened[1]


@pytest.mark.parametrize("served", [False, True])
def test_a_search_leads_first_to_the_latest_reports_section(book, served):
    wanted = {
        "残差": ("snow-crab-ja/2020", "残差"),
        "加入": ("snow-crab-ja/2020", "加入"),
        "ズワイガニ": ("snow-crab-ja/2020", "ズワイガニ"),
        "ずわいがに": ("snow-crab-ja/2020", "ズワイガニ"),
        "ズワイガニの加入": ("snow-crab-ja/2020", "加入"),
        "retrospective": ("snow-crab/2020", "Retrospective"),
    }
    with site_at(book, served) as (page, site):
        for query, (report, heading) in wanted.items():
            page.goto(f"{site}search.html?q={query}")
            first = page.locator("ul.search li").first
            assert first.locator(".context").inner_text()
            address, _hash, anchor = first.locator("a").get_attribute("href").partition("#")
            assert address == f"book/reports/{report}.html"
            target = f"[id='{anchor}'] > :is(h2, h3)" if anchor else "h1"
            assert heading in article(book, f"reports/{report}").select_one(target).text
        first.locator("a").click()
        assert "Retrospective" in page.locator(":target > h3").inner_text()
        page.wait_for_load_state()
        page.goto(f"{site}search.html?q=ズワイガニ")
        assert "旧版" in page.locator("ul.search li").last.inner_text()
        page.goto(f"{site}search.html?q=summary_sheet")  # which every report's hidden code has
        page.locator(".search-summary").wait_for()
        assert not page.locator("ul.search a[href*='/20']").count()


@pytest.mark.parametrize("served", [False, True])
def test_an_old_year_says_so_and_the_filter_survives_going_back(book, served):
    with site_at(book, served) as (page, site):
        page.goto(f"{site}book/reports/snow-crab/2019.html")
        assert re.search(
            r"SSB in 2019 from 139 t to 7\d", page.locator(".sb-superseded").inner_text()
        )
        page.get_by_text("Read why it changed").click()
        expect(page.locator("#changes + h2")).to_be_in_viewport()
        assert "Changes from the last assessment" in page.locator("#changes + h2").inner_text()
        page.go_back()
        page.get_by_text("Read the latest report").click()
        page.wait_for_url("**/2020.html")
        assert (
            "put the spawning stock in that year at 139 t" in page.locator(".sb-sheet").inner_text()
        )
        assert not page.locator(".sb-superseded").count()
        page.goto(f"{site}book/index.html")
        page.fill(".sb-filter", "no such stock")
        assert page.locator(".sb-no-match").is_visible()
        page.fill(".sb-filter", "mantis")
        page.locator(".sb-card:visible .sb-name a").click()
        page.wait_for_url("**/2003.html")
        page.go_back()
        page.wait_for_function("[...document.querySelectorAll('.sb-card')].some(row => row.hidden)")
        assert page.locator(".sb-card:visible").count() == 1


def test_a_wide_table_shows_its_judged_year_and_keeps_its_labels(book):
    on_top = """cell => { const box = cell.getBoundingClientRect();
        const at = x => document.elementFromPoint(x, box.top + 5);
        return at(box.left + 2) === cell && at(box.right - 2) === cell }"""
    with site_at(book, served=False) as (page, site):
        for report, table, cells in [
            ("age-structured-simulated/2024", "2024-table-5-1", ["Fishing", "2036"]),
            ("age-structured-simulated/2024", "table-2-2", ["Index", "Sees", "2024"]),
            ("snow-crab/2020", "2020-table-4-1", ["Quantity", "Part", "2020"]),
        ]:
            page.goto(f"{site}book/reports/{report}.html")
            holder = page.locator(f".sb-table[id$='{table}']")
            holder.locator("tr").first.evaluate(
                "row => scrollBy({top: row.getBoundingClientRect().top - 300, behavior: 'instant'})"
            )
            holder.locator(".sb-hint").filter(has_text="more columns").first.wait_for()
            for cell in cells:
                assert holder.locator(f"th:text-is('{cell}')").first.evaluate(on_top), (table, cell)


def test_the_keyboard_changes_the_colours_and_reaches_the_contents(book):
    with site_at(book, served=False) as (page, site):
        page.emulate_media(color_scheme="dark")
        page.goto(f"{site}book/reports/snow-crab/2020.html")
        expect(page.locator("html")).to_have_attribute("data-theme", "dark")
        (button := page.locator(".theme-switch-button")).press("Enter")
        expect(page.locator("html")).to_have_attribute("data-theme", "light")
        expect(button).to_be_focused()
        for width in (1280, 390):
            page.set_viewport_size({"width": width, "height": 900})
            page.reload()
            for key in ("Tab", "Tab", "Enter"):
                page.keyboard.press(key)
            expect(page.locator(".page-toc a").first).to_be_focused()


def test_a_tooltip_names_the_year_keeps_the_sign_and_goes_on_scrolling(book):
    with site_at(book, served=False) as (page, site):
        page.goto(f"{site}book/reports/snow-crab/2020.html")
        wake_charts(page)
        figure = page.locator("figure:has(figcaption:has-text('bubble'))")
        tips = figure.locator(".mark-symbol.role-mark path").evaluate_all(
            "marks => marks.map(mark => mark.__data__.tooltip)"
        )
        assert {str(year) for year in range(2000, 2021)} == {tip["Year"] for tip in tips}
        assert len({tip["Series"] for tip in tips}) == 17 + 8  # those of the survey and the catch
        residuals = [value for tip in tips for key, value in tip.items() if "esidual" in key]
        assert 0.3 < sum(value.startswith(("-", "−")) for value in residuals) / len(tips) < 0.7
        assert tooltip(figure.locator(".mark-symbol.role-mark path").first)
        page.evaluate("dispatchEvent(new Event('scroll'))")
        expect(page.locator("#vg-tooltip-element")).to_be_hidden()


def test_japanese_tables_and_equations_scroll_and_are_not_squeezed(book):
    lines_and_letters = """cells => cells.map(cell => { const range = new Range();
        range.selectNodeContents(cell);
        return [new Set([...range.getClientRects()].map(box => box.top)).size,
    cell.innerText.length] })"""
    with site_at(book, served=False) as (page, site):
        for methods in sorted((book / "_build/html/book/methods").rglob("*.html")):
            page.goto(methods.as_uri())
            page.wait_for_function("!window.MathJax || MathJax.startup?.promise")
            page.evaluate("window.MathJax?.startup.promise.then(() => 1)")
            assert page.evaluate("document.documentElement.scrollWidth") <= 1280, methods.name
        page.set_viewport_size({"width": 390, "height": 900})
        page.goto(f"{site}book/reports/snow-crab-ja/2020.html")
        cells = page.locator("article :is(td, th)").evaluate_all(lines_and_letters)
        assert cells and not [cell for cell in cells if cell[0] > 2 and cell[1] < 2 * cell[0]]


def test_a_report_links_to_its_other_language_and_its_methods_link_back(book):
    def links(name):
        return [link.get("href", "") for link in article(book, name).select("a")]

    assert "../snow-crab-ja/2020.html" in links("reports/snow-crab/2020")
    assert "../snow-crab/2020.html" in links("reports/snow-crab-ja/2020")
    assert "../reports/snow-crab/2020.html" in links("methods/jasam")


def test_a_download_has_its_stock_and_year_in_its_name(book):
    links = article(book, "reports/snow-crab/2020").select("a[download]")
    assert len(links) > 20 and all("/snow-crab-2020" in link["href"] for link in links)


def test_a_vpas_documents_have_only_its_own_methods(book):
    text = " ".join(pdf_pages(book / "_build/pdf/age-structured-simulated-2024.pdf"))
    assert "Pope, J." in text and "Laplace approximation" not in text and "DeLury" not in text
    assert "f_correlation" not in text.replace(" ", "")


def test_the_mantis_shrimps_pdf_opens_with_its_growth_rate(book):
    assert "0.908" in pdf_pages(book / "_build/pdf/mantis-shrimp-2003.pdf")[0]


def test_tutorial_is_executed(book):
    page = article(book, "reports/tutorial")
    assert "269" in words(page.select_one(".sb-table")) and page.select(".sb-chart")


def test_the_crab_template_gives_advice_with_the_early_m(built):
    """As a reader would: change the parameters cell of the downloaded notebook, and run all."""
    import nbformat
    from nbclient import NotebookClient

    notebook = nbformat.read(built[0] / "_build/html/book/reports/snow-crab/2020/notebook.ipynb", 4)
    [cell] = [cell for cell in notebook.cells if "parameters" in cell.metadata["tags"]]
    assert "year = 2020" in cell.source
    cell.source = cell.source.replace(
        "assumptions = {}", "assumptions = {'future_m_years': [1997, 1999]}"
    )
    NotebookClient(notebook, resources={"metadata": {"path": built[0]}}).execute()
    outputs = [
        output.get("data", {}) for cell in notebook.cells for output in cell.get("outputs", [])
    ]
    prose, html = (
        " ".join(data.get(kind, "") for data in outputs) for kind in ("text/markdown", "text/html")
    )
    assert (
        "MSY is" in prose and "an ABC for 2022" in prose and "Not the assumptions of stock" in prose
    )
    assert "Kobe plot" in html and "β = 0.5" in html and "This notebook" in html
    assert sum(any("vegalite" in kind for kind in data) for data in outputs) > 20


def test_an_install_from_a_git_url_has_the_files_of_the_wheel(book, tmp_path):
    if not (ROOT / ".git").exists():
        pytest.skip("not a git checkout")
    install(f"git+{ROOT.as_uri()}", tmp_path)
    names = zipfile.ZipFile(next(book.parent.glob("*.whl"))).namelist()
    assert not [name for name in names if not (tmp_path / name).is_file()]


@pytest.mark.skipif(not (OUTSIDE / "messir").exists(), reason="needs the squid authors' data")
def test_real_squid_reports(built):
    book, _, environment = built
    assert (
        run(
            "fetch", "flying-squid", "--from", OUTSIDE / "messir", cwd=book, **environment
        ).returncode
        == 0
    )
    result = run("build", "flying-squid:2019", cwd=book, **environment)
    assert result.returncode == 0, result.stderr
    page = article(book, "reports/flying-squid/2019")
    text, sheet = words(page), words(page.select_one(".sb-sheet"))
    assert (
        "cannot estimate a" in sheet
        and "(ABC) for 2021" in text
        and "“Estimated a” has no usable fit" in text
    )
    assert "The autumn stock: The ABC exceeds" in sheet and "winter stock: The ABC ex" not in text
    steps = pd.read_csv(book / "_build/html/book/reports/flying-squid/2019/table-c-1.csv")
    assert list(steps["Step"][1:]) == ["Changed assumptions", "Revised data", "New data"]
    assert set(steps["Status"]) == {"converged"}
