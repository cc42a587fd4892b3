"""What is needed to repeat an assessment: the hashes, the versions and the assumptions."""

from collections.abc import Sequence

import pandas as pd

from stockbook.diagnostics.bridging import shown
from stockbook.inputs.equations import OwnEquation, equations_in_words
from stockbook.inputs.table_names import table_in_words
from stockbook.report.section import Listing, Section
from stockbook.report.tables import Table, facts
from stockbook.report.words import tables_in_words
from stockbook.runtime.messages import Message, texts
from stockbook.runtime.sentences import _, paragraph
from stockbook.runtime.words import plain, quoted
from stockbook.stocks.fit import Fit


def hash_table(fit: Fit) -> Table:
    inputs, summary = fit.inputs, fit.summary
    rows = [
        (_("Data: {file}", file=table_in_words(name)), sha)
        for name, sha in inputs.data_hashes.items()
    ]
    versions = [f"{name} {version}" for name, version in summary["versions"].items()]
    rows += [
        (_("Model code"), summary["hashes"]["code"]),
        (_("Seed"), str(inputs.settings.seed)),
        (_("Versions"), ", ".join(versions)),
    ]
    return facts(_("SHA-256 of the values read and of the code, with the seed and versions."), rows)


def assumption_table(fit: Fit) -> Table:
    fields = type(fit.assumptions).model_fields
    others = tuple(f"{name}:" for name in fit.inputs.model.other_methods(fit.assumptions))
    rows = [
        (key, shown(value), _(meaning).replace("`", ""))
        for key, value in fit.summary["assumptions"].items()
        if not (meaning := fields[key].description or "").startswith(others)
    ]
    columns = [_("Key"), _("Value"), _("Meaning")]
    caption = _("Assumptions in force.")
    return Table(caption, pd.DataFrame(rows, columns=columns))


def sources(equations: Sequence[OwnEquation], whose: str) -> list[Section]:
    """The code of a stock's own equations, with each file once."""
    by_source: dict[str, list[OwnEquation]] = {}
    for one in equations:
        by_source.setdefault(one.source or _("Its source is not known."), []).append(one)
    return [
        Section(
            _(
                "Own equations of {whose}: {equations}.",
                whose=quoted(plain(whose)),
                equations=plain(equations_in_words(own)),
            ),
            parts=[Listing(source)],
        )
        for source, own in by_source.items()
    ]


def provenance(fit: Fit) -> Section:
    """The hashes of the data and the code, every assumption, what was converted or left out as
    the tables were read, and the source of own equations."""
    text = _("The same data, code and seed (@1) and assumptions (@2) give these numbers again.")
    own = sources(fit.inputs.named_equations.own, _("This report"))
    read = tables_in_words(paragraph(*texts(fit.inputs.messages, "notice")), fit)
    notes = [Message("notice", _("How the tables were read"), read)] if read else []
    return Section(text, hash_table(fit), assumption_table(fit), parts=[*notes, *own])
