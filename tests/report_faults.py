"""What a reader should never meet in a built report, in either language."""

import html
import json
import re
import shutil
from collections import Counter
from xml.etree import ElementTree

import nbformat
import pandas as pd
import yaml
from bs4 import BeautifulSoup
from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin
from pypdf import PdfReader
from pypdf.generic import ContentStream
from site_checks import article

import stockbook
from stockbook.publish import documents
from stockbook.publish.notebooks import execute
from stockbook.publish.plan import plan
from stockbook.runtime.languages import PACKAGE, catalogue
from stockbook.runtime.storage import write_files

JAPANESE = "[\u3000-\u30ff\u3400-\u9fff\uff00-\uffef]"
WORD = r"(?<![A-Za-z_.])[A-Za-z][a-z]{2,}(?![A-Za-z_])"
NUMBER = r"\d+(?:,\d{3})*(?:\.\d+)?"
# Its hashes, and its keys and values, are as the files have them.
PROVENANCE = "[id$='-table-p-1'] tbody, [id$='-table-p-2'] td:not(:last-child)"
VAGUE_AXES = {"Amount", "Estimate", "Value"}


def _loop_keys(stock):
    return " ".join(re.sub("#.*", "", path.read_text("utf-8")) for path in stock.glob("eval*.yml"))


def japanese_copy(stock, copy):
    """The same stock with `language: ja`, and without its own English prose."""
    shutil.copytree(stock, copy, ignore=shutil.ignore_patterns("text"))
    for path in copy.rglob("stock.yml"):
        settings = yaml.safe_load(path.read_text("utf-8"))
        settings |= {"language": "ja", "name": "試験用の系群", "data_note": "試験用である。"}
        if "assumptions_note" in settings:
            settings["assumptions_note"] = "仮定についての注記である。"
        if scenarios := settings.get("scenarios"):
            settings["scenarios"] = {  # but for one that a saved closed loop names
                name if name in _loop_keys(copy) else f"案{'甲乙丙丁戊己'[i]}": keys
                for i, (name, keys) in enumerate(scenarios.items())
            }
        path.write_text(yaml.safe_dump(settings, allow_unicode=True, sort_keys=False), "utf-8")
    return copy


def publish_roughly(book, stock):
    """A stock's last report, without Sphinx: its files, a plain page, and a short PDF.

    The PDF has the summary sheet as a build would set it, and then each character of the rest.
    """
    report = plan(book, stockbook.load(stock))[-1]
    executed, page = (
        execute(report.job(remote=False)),
        book / f"_build/html/{report.slot.docname}.html",
    )
    files = {name: content for name, content in executed.files.items() if name[0] != "."}
    write_files({page.with_suffix("") / name: content for name, content in files.items()})
    cells = nbformat.reads(executed.page, 4).cells
    text = "\n\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
    text = re.sub(r"```\{raw\} html\n(.*)\n```", r"\1", text)
    box = r'<div class="admonition"><p class="admonition-title">\1</p>\n\n\2\n\n</div>'
    text = re.sub(r":::\{admonition\} (.*)\n:class: \w+\n\n(.*)\n:::", box, text)
    body = MarkdownIt().use(dollarmath_plugin).render(text)
    soup = BeautifulSoup(body, "lxml")
    characters = html.escape(" ".join(sorted(set(soup.get_text()) - set("\n"))))
    opening = f"{body.partition('<h2>')[0]}<h2>.</h2><p>{characters}</p>"
    page.write_text(f'<article class="bd-article">{opening}</article>', "utf-8")
    write_files(
        {book / f"_build/pdf/{report.slot.stem}.pdf": documents.pdf(page, [], executed.card)}
    )
    page.write_text(f"<article>{body}</article>", "utf-8")


def _folder(book, name):
    return book / "_build/html/book/reports" / name


def passages(book, name):
    """Each heading, paragraph, cell, description and piece of a chart's text."""
    page = article(book, f"reports/{name}")
    for element in page.select(f".sb-web, .headerlink, code, .math, {PROVENANCE}"):
        element.extract()
    blocks = page.select("h1, h2, h3, h4, p, li, th, td, figcaption")
    found = [block.get_text() for block in blocks] + [image["alt"] for image in page.select("img")]
    for picture in sorted(_folder(book, name).glob("*.svg")):
        texts = re.findall(r">([^<>]+)</(?:text|tspan)>", picture.read_text("utf-8"))
        found += map(html.unescape, texts)
    return list(dict.fromkeys(text.strip() for text in found))


def _users_words(book, name):
    """The stock's own labels and settings, and the Latin words that Japanese reports use."""
    summary = json.loads((_folder(book, name) / "summary.json").read_bytes())
    stock = book / "data" / name.partition("/")[0]
    package = summary["model"].replace("-", "_")
    assert (PACKAGE / "models" / package).is_dir()
    translations = [new for old, new in catalogue("ja", package).items() if new != old]
    texts = [re.sub(r"\{.*?\}|\]\(.*?\)", "", text) for text in translations]
    texts += [json.dumps(summary["assumptions"]), _loop_keys(stock)]
    texts += [yaml.safe_dump(yaml.safe_load((stock / "stock.yml").read_text("utf-8")))]
    texts += [path.read_text("utf-8") for path in stock.glob("text/*.ja.md")]
    for table in stock.glob("*.csv"):
        labels = pd.read_csv(table).filter(["stock", "index", "fleet", "area", "prefecture"])
        texts += map(str, labels.to_numpy().ravel())
    numerals = {"iii", "vii", "viii"}  # of the sand lance paper's scenarios
    return set(re.findall(WORD, " ".join(texts))) | numerals


def english(book, name):
    """The passages of a Japanese report that have an English word."""
    allowed = _users_words(book, name)
    return [text for text in passages(book, name) if set(re.findall(WORD, text)) - allowed]


def stray_spaces(texts):
    """A space beside a Japanese character, other than after a section's number."""
    unnumbered = (re.sub(r"^\(?\d+[.)] ", "", text) for text in texts)
    return [text for text in unnumbered if re.search(rf"{JAPANESE}\s|\s{JAPANESE}", text)]


def word_paragraphs(document):
    """The text of each paragraph of a Word file's document.xml, without its equations."""
    word = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"
    paragraphs = ElementTree.fromstring(document).iter(f"{word}p")
    return ["".join(run.text or "" for run in one.iter(f"{word}t")) for one in paragraphs]


def missing_glyphs(pdf):
    """The pages that draw glyph 0, which is the box that a font shows for a character it lacks."""
    reader, found = PdfReader(pdf), set()
    for number, page in enumerate(reader.pages, 1):
        for operands, operator in ContentStream(page.get_contents(), reader, "bytes").operations:
            shown = {b"Tj": operands, b"TJ": operands and operands[0]}.get(operator, [])
            for codes in (one for one in shown if isinstance(one, bytes)):
                if b"\0\0" in (codes[i : i + 2] for i in range(0, len(codes), 2)):
                    found.add(number)
    return sorted(found)


def code_names(book, name):
    """Such as `log_sd_f[female]`. The keys of stock.yml are the user's own, and are let through."""
    summary = json.loads((_folder(book, name) / "summary.json").read_bytes())
    keys = set(re.findall(r"\w+", json.dumps(summary["assumptions"]), re.ASCII))
    pattern = re.compile(r"\b[A-Za-z]\w*_\w+|\w+\[\w|(?<![\d.,])0\d{5}\b", re.ASCII)
    return [text for text in passages(book, name) if set(pattern.findall(text)) - keys]


def citing_only(book, name):
    """Sentences whose subject is a table or a figure, or that only point to one."""
    page = article(book, f"reports/{name}")
    prose = [" ".join(p.get_text().split()) for p in page.select("section > p")]
    opening = r"(?:^|\. )(?:See )?(?:Supplementary )?(?:Table|Figure) [A-Z\d]"
    return [text for text in prose if re.search(opening, text)]


def vague_axes(book, name):
    """The figures with an axis whose title names no quantity."""
    pictures = _folder(book, name).glob("*.svg")
    titles = {p.name: re.findall(r"-axis titled '(.*?)'", p.read_text("utf-8")) for p in pictures}
    return [picture for picture, found in titles.items() if VAGUE_AXES & set(found)]


def _numbers(cell):
    return Counter(re.findall(NUMBER, str(cell)))


def _files(folder):
    """Without the copies that have the stock and year in their names."""
    stem = f"{folder.parent.name}-{folder.name}-"
    return [path for path in folder.iterdir() if not path.name.startswith(stem)]


def different_numbers(book, name, translation):
    """Where two reports differ: in the files for programs, any table's cell, or the summary sheet.

    Japanese may have digits where English has a word, so it may have more numbers, but not fewer.
    """
    ours, theirs = _folder(book, name), _folder(book, translation)
    found = sorted({p.name for p in _files(ours)} ^ {p.name for p in _files(theirs)})
    for path in sorted(path for path in _files(ours) if path.suffix == ".csv"):
        if "table" not in path.name:
            if path.read_bytes() != (theirs / path.name).read_bytes():
                found.append(path.name)
        elif "table-p-" not in path.name and path.name not in found:
            one, other = (
                pd.read_csv(f / path.name, header=None, dtype=str) for f in (ours, theirs)
            )
            if one.shape != other.shape:
                found.append(f"{path.name}: {one.shape} and {other.shape}")
                continue
            for a, b in zip(one.to_numpy().ravel(), other.to_numpy().ravel(), strict=True):
                if _numbers(a) - _numbers(b) and not str(b).startswith("案"):
                    found.append(f"{path.name}: {a} and {b}")
    sheets = [article(book, f"reports/{n}").select_one(".sb-verdicts") for n in (name, translation)]
    if lacking := _numbers(sheets[0].get_text()) - _numbers(sheets[1].get_text()):
        found.append(f"the summary sheet: {list(lacking)}")
    return found
