"""The table of a stock's data sets, with the sources that stock.yml gives."""

from collections.abc import Mapping, Sequence

import pandas as pd

from stockbook.report.tables import Table
from stockbook.runtime.sentences import _
from stockbook.stocks.fit import Fit


def data_sets(
    fit: Fit,
    caption: str,
    columns: Sequence[str],
    rows: Mapping[str, Sequence[object]],
    stub: int = 1,
) -> Table:
    """Return a table with a row for each data set, and any `data_sources` in a last column.

    `rows` are by the name of each one's table, such as `catch`; or of a part of one, as in
    `index: survey`, whose source is that of `survey`, or else that of `index`.
    """
    frame = pd.DataFrame(list(rows.values()), columns=list(columns))
    if sources := fit.inputs.settings.data_sources:
        names = [name.partition(": ") for name in rows]
        used = [part if part in sources else table for table, _colon, part in names]
        frame[_("Source")] = [sources.get(name) for name in used]
        others = {name: source for name, source in sources.items() if name not in used}
        if others:  # such as the logbooks behind an index, or a name that is misspelt
            more = pd.DataFrame({columns[0]: others.keys(), _("Source"): others.values()})
            frame = pd.concat([frame.astype(object), more], ignore_index=True)
    return Table(caption, frame, stub=stub)
