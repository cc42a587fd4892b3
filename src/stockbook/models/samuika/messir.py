"""Get the flying squid data from their authors' repository, and write them as our tables.

The files are under the GPL, so Stockbook does not carry them.
"""

import hashlib
import io
import os
from http.client import HTTPException
from pathlib import Path
from urllib.request import urlopen

import pandas as pd

from stockbook.inputs import InputError, limits
from stockbook.inputs.files import read_bytes
from stockbook.runtime.storage import to_csv, write_files

COMMIT = "94bbea23cc58195a4e626b15a0e925f5f39841ae"
URL = f"https://raw.githubusercontent.com/ShotaNishijima/messir/{COMMIT}/inst/csv"
BOTH_2018, BOTH_2019 = "SurumeIka_data_both2018.csv", "SurumeIka_data_both2019.csv"
INDEX_2019 = "SurumeIka_index_data2019.csv"
SHA256 = {
    BOTH_2018: "bb21804373dff9a1aaa54ae2d5b089b06e64cf1187ffbd40a64aad621cec9eef",
    BOTH_2019: "a4da89ea2a70d357143bbdf7ade522dd070266f2cb285e1d15fa446df3a26831",
    INDEX_2019: "76e171fcc8ff4f94b87ed28dfdc962e3f463ef0dca6fc7b344c4b2cfa9ff2387",
}


def _unix_lines(content: bytes) -> bytes:
    """Git for Windows ends each line with CR LF, and the checksums are of lines ending in LF."""
    return content.replace(b"\r\n", b"\n")


def _get(name: str, source: Path | None) -> pd.DataFrame:
    if source:
        place, content = str(source / name), read_bytes(source / name, limits.TABLE_BYTES)
    else:
        place = f"{os.environ.get('STOCKBOOK_FETCH_URL', URL).rstrip('/')}/{name}"
        try:
            with urlopen(place, timeout=30) as response:
                content = response.read(limits.TABLE_BYTES)
        except (OSError, HTTPException, ValueError) as error:
            raise InputError(f"{place}: the download failed ({error}); no file changed") from None
    content = _unix_lines(content)
    if (found := hashlib.sha256(content).hexdigest()) != SHA256[name]:
        raise InputError(
            f"{place}: wrong SHA-256 checksum {found}, not {SHA256[name]}; "
            "it is incomplete or altered, and no file changed"
        )
    table = pd.read_csv(io.BytesIO(content))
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
    present = [path for path in files if path.exists()]
    edited = [path for path in present if _unix_lines(path.read_bytes()) != files[path]]
    if edited:
        raise InputError(*(f"{path}: has been edited; move it away to fetch it" for path in edited))
    write_files(files)
    return list(files)
