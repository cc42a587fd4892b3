"""Get the flying squid data from their authors' repository, and write them as our tables.

The files are under the GPL, so Stockbook does not carry them.
"""

import io
from pathlib import Path

import pandas as pd

from stockbook.runtime.storage import to_csv
from stockbook.stocks.downloads import download, write_unless_edited

COMMIT = "94bbea23cc58195a4e626b15a0e925f5f39841ae"
URL = f"https://raw.githubusercontent.com/ShotaNishijima/messir/{COMMIT}/inst/csv"
BOTH_2018, BOTH_2019 = "SurumeIka_data_both2018.csv", "SurumeIka_data_both2019.csv"
INDEX_2019 = "SurumeIka_index_data2019.csv"
SHA256 = {
    BOTH_2018: "bb21804373dff9a1aaa54ae2d5b089b06e64cf1187ffbd40a64aad621cec9eef",
    BOTH_2019: "a4da89ea2a70d357143bbdf7ade522dd070266f2cb285e1d15fa446df3a26831",
    INDEX_2019: "76e171fcc8ff4f94b87ed28dfdc962e3f463ef0dca6fc7b344c4b2cfa9ff2387",
}


def _get(name: str, source: Path | None) -> pd.DataFrame:
    table = pd.read_csv(io.BytesIO(download(f"{URL}/{name}", SHA256[name], source, name)))
    return table.assign(year=table["Year"], stock=table["Stock_ID"].map({0: "autumn", 1: "winter"}))


def _table(source: pd.DataFrame, theirs: str, ours: str) -> bytes:
    keys = [key for key in ("year", "stock", "index") if key in source]
    return to_csv(source[[*keys, theirs]].dropna().rename(columns={theirs: ours}))


def fetch(folder: Path, source: Path | None) -> list[Path]:
    """The 2018 vintage goes in its own folder; 2019's is the stock's own, to add years to."""
    old, new, indices = (_get(name, source) for name in (BOTH_2018, BOTH_2019, INDEX_2019))
    indices["index"] = "index " + (indices["Index_ID"] + 1).astype(str)
    files = {}
    for vintage, both, index in ((folder / "2018", old, old), (folder, new, indices)):
        files[vintage / "catch.csv"] = _table(both, "Catch_biomass", "thousand_tonnes")
        files[vintage / "weight.csv"] = _table(both, "Weight", "grams")
        files[vintage / "index.csv"] = _table(index, "Index", "value")
    return write_unless_edited(files)
