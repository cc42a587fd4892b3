"""Every work that a report, a methods page or the code cites is in the book's references."""

import re

from helpers import ROOT

NAME = r"[A-Z][a-z]+(?:-[A-Z][a-z]+)?"
CITATION = rf"({NAME})(?: et al\.| and {NAME}) \(?(\d{{4}})\)?|({NAME})(?:'s)? \((\d{{4}})\)"


def test_each_cited_work_is_listed():
    entries = " ".join((ROOT / "book/references.md").read_text("utf-8").split()).split(" - ")
    listed = {found.groups() for e in entries if (found := re.match(rf"({NAME}).*?\((\d+)\)", e))}
    patterns = ("src/stockbook/**/*.py", "book/methods/*.md", "book/templates/*.py")
    cited = {
        tuple(filter(None, parts))
        for pattern in patterns
        for path in ROOT.glob(pattern)
        for parts in re.findall(CITATION, " ".join(path.read_text("utf-8").split()))
    }
    assert {("Pope", "1972"), ("Mesnil", "2010"), ("Vehtari", "2021")} <= cited
    assert not cited - listed
