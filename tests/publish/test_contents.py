"""Grouping years and adding methods pages, in contents that users may have rearranged."""

import pytest
import yaml

from stockbook.publish.contents import completed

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
    made = yaml.safe_load(completed(toc, [NEW], {}))
    assert made == {"root": "i", "chapters": [{"file": name} for name in expected]}


@pytest.mark.parametrize(
    "entry",
    [{"file": f"{NEW}.md"}, {"glob": "book/methods/*"}, {"file": "a", "sections": [{"file": NEW}]}],
)
def test_a_page_that_is_listed_in_any_way_is_not_added(tmp_path, entry):
    toc = tmp_path / "_toc.yml"
    toc.write_text(yaml.safe_dump({"root": "i", "parts": [{"chapters": [entry]}]}))
    assert completed(toc, [NEW], {}).count("book/methods/") == 1


def chapters_from(tmp_path, *patterns):
    toc = tmp_path / "_toc.yml"
    toc.write_text(yaml.safe_dump({"root": "i", "chapters": [{"glob": one} for one in patterns]}))
    return yaml.safe_load(
        completed(toc, [], {"cod": {2021: "2021", 2020: "2020"}, "bream": {2019: "2019"}})
    )["chapters"]


def test_years_are_grouped_under_their_stock_in_the_order_given(tmp_path):
    cod, bream = chapters_from(tmp_path, "book/reports/*/[0-9][0-9][0-9][0-9]")
    assert cod == {
        "file": "book/reports/cod/index",
        "sections": [
            {"file": "book/reports/cod/2021", "title": "2021"},
            {"file": "book/reports/cod/2020", "title": "2020"},
        ],
    }
    assert bream["file"] == "book/reports/bream/index"


def test_a_users_own_order_of_stocks_and_choice_of_years_are_kept(tmp_path):
    chapters = chapters_from(tmp_path, "book/reports/b*/*", "book/reports/*/*")
    assert [one["file"].split("/")[2] for one in chapters] == ["bream", "cod"]
    assert chapters_from(tmp_path, "book/reports/*/2020") == [{"glob": "book/reports/*/2020"}]
