"""Adding methods pages to a table of contents that users may have rearranged."""

import pytest
import yaml

from stockbook.publish.contents import with_pages

NEW = "book/methods/new"


@pytest.mark.parametrize(
    ("chapters", "expected"),
    [
        (["book/methods/old", "book/references"], ["book/methods/old", NEW, "book/references"]),
        (["book/mine"], ["book/mine", NEW]),
    ],
)
def test_a_page_goes_after_the_other_methods_or_else_last(tmp_path, chapters, expected):
    toc = tmp_path / "_toc.yml"
    toc.write_text(yaml.safe_dump({"root": "i", "chapters": [{"file": c} for c in chapters]}))
    made = yaml.safe_load(with_pages(toc, [NEW]))
    assert made == {"root": "i", "chapters": [{"file": name} for name in expected]}


@pytest.mark.parametrize(
    "entry",
    [{"file": f"{NEW}.md"}, {"glob": "book/methods/*"}, {"file": "a", "sections": [{"file": NEW}]}],
)
def test_a_page_that_is_listed_in_any_way_is_not_added(tmp_path, entry):
    toc = tmp_path / "_toc.yml"
    toc.write_text(yaml.safe_dump({"root": "i", "parts": [{"chapters": [entry]}]}))
    assert with_pages(toc, [NEW]) is None
