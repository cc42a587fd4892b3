"""The key `language` of a book's _config.yml, which its stocks have unless they name their own."""

from pathlib import Path
from typing import cast, get_args

from stockbook.inputs import InputError, yaml_file
from stockbook.inputs.files import read_text
from stockbook.runtime.languages import Code
from stockbook.runtime.sentences import _


def book_language(root: Path) -> Code:
    """English for a folder that is no book, and for a book without the key."""
    path = root / "_config.yml"
    try:
        keys = yaml_file.parse(read_text(path), str(path)).content if path.is_file() else None
    except InputError:
        return "en"  # Jupyter Book says what is wrong with it
    code = (keys.get("language") if isinstance(keys, dict) else None) or "en"
    if code not in get_args(Code):
        names = ", ".join(get_args(Code))
        raise InputError(_("{path}: 'language' should be one of: {names}", path=path, names=names))
    return cast(Code, code)
