"""Every message has a Japanese translation that fills the same blanks and cites the same things."""

import re

import pytest
from helpers import ROOT
from report_faults import JAPANESE, stray_spaces

from stockbook.publish.catalogues import as_text, in_template, untranslated, updated
from stockbook.report.page import LABEL
from stockbook.runtime.languages import catalogue, catalogue_path
from stockbook.runtime.sentences import blanks_of
from stockbook.stocks.model import model_names, package_of

CATALOGUES = [pytest.param(None, id="shared"), *model_names()]
KINDS = {"Supplementary ": "補足", "Table ": "表", "Figure ": "図"}


def citations(message):
    # A paper's table is written 第3表, so that it cannot be taken for one of the report's.
    message = re.sub(r"第(\d+)表", r"表\1", message)
    for english, japanese in KINDS.items():
        message = message.replace(english, japanese)
    links = re.findall(r"\]\((.*?)\)", message)
    return set(re.findall(rf"{LABEL}|@\d", message)) | {link.replace("/ja/", "/") for link in links}


def faults(english, japanese):
    if blanks_of(english) != blanks_of(japanese):
        yield "the blanks differ"
    if citations(english) != citations(japanese):
        yield "the tables, figures or links differ"
    if re.search(r"methods/(?!ja/)", japanese):
        yield "it links to an English page"
    if stray_spaces([japanese]):
        yield "it has a stray space"
    if re.search(r"(です|ます|ません|ください)[。、]", japanese):
        yield "it is not in the plain style"
    words = re.findall(r"[a-z]{3,}", re.sub(r"\{.*?\}", "", english))
    if len(words) > 1 and not re.search(JAPANESE, japanese):
        yield "it is not Japanese"


@pytest.mark.parametrize("model", CATALOGUES)
def test_the_catalogue_is_up_to_date_and_whole(model):
    catalog, path = updated(model), catalogue_path("ja", model and package_of(model))
    assert not untranslated(catalog)
    assert path.read_text("utf-8") == as_text(catalog), "run `make catalogues`"


@pytest.mark.parametrize("model", CATALOGUES)
def test_each_translation_suits_its_message(model):
    found = []
    for message in list(updated(model))[1:]:
        pair = (
            (message.id[1], message.string[0])
            if message.pluralizable
            else (message.id, message.string)
        )
        found += [f"{fault}: {pair}" for fault in faults(*pair)]
    assert not found, "\n".join(found)


@pytest.mark.parametrize("model", model_names())
def test_a_model_changes_no_shared_translation(model):
    """Its catalogue comes first, so it would reword the shared sections of its reports too."""
    own = catalogue("ja", package_of(model))
    assert not [message for message, shared in catalogue("ja").items() if own[message] != shared]


@pytest.mark.parametrize(
    ("english", "japanese"),
    [
        ("In {year}.", "{years}年。"),
        ("It fell (Table 4-1).", "減少した（表4-2）。"),
        ("It fell (@1).", "減少した。"),
        ("[Why](../../methods/a.md)", "[理由](../../methods/a.md)"),
        ("In {year}.", "{year} 年。"),
        ("It fell.", "減少しています。"),
        ("The catch fell.", "The catch fell."),
    ],
)
def test_each_kind_of_fault_is_found(english, japanese):
    assert len(list(faults(english, japanese))) == 1


def test_a_templates_headings_paragraphs_and_sentences_are_found():
    template = "# %% [markdown]\n# ## One\n#\n# A long\n# line.\n\n"
    template += '# %%\nsay(_("It fell."), "Table 1", "f")'
    assert list(in_template(template)) == ["One", "A long line.", "It fell."]


@pytest.mark.parametrize("page", sorted(path.name for path in ROOT.glob("book/methods/*.md")))
def test_each_methods_page_has_a_translation_with_the_same_sections_and_equations(page):
    english, japanese = (
        (ROOT / "book" / f / page).read_text("utf-8") for f in ("methods", "methods/ja")
    )

    def outline(text):
        equations = re.findall(r"\$\$(.*?)\$\$", text, re.DOTALL)
        bare = [re.sub(r"\\text\{.*?\}|\s", "", equation) for equation in equations]
        return re.findall(r"^#+ ", text, re.MULTILINE), bare

    assert outline(japanese) == outline(english)
    # A line break would show as a space, so each paragraph is on one line.
    assert not re.findall(rf"{JAPANESE}\n[^\n|$\d-]|^[^\n|$]+\n{JAPANESE}", japanese, re.MULTILINE)
