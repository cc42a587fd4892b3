"""What is needed to repeat an assessment: the hashes, the versions and the assumptions."""

import pandas as pd

from stockbook.diagnostics.bridging import shown
from stockbook.runtime.sentences import _
from stockbook.stocks.fit import Fit

from .exhibits import Table, facts


def hash_table(fit: Fit) -> Table:
    inputs, summary = fit.inputs, fit.summary
    rows = [
        (_("Data: {file}", file=inputs.folder.relative(inputs.tables[name].attrs["path"])), sha)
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
    rows = [
        (key, shown(value), _(fields[key].description or "").replace("`", ""))
        for key, value in fit.summary["assumptions"].items()
    ]
    columns = [_("Key"), _("Value"), _("Meaning")]
    caption = _("Assumptions in force, as stock.yml would give them.")
    return Table(caption, pd.DataFrame(rows, columns=columns))
