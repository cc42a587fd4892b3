"""The files that `stockbook init` copies."""

from stockbook.runtime.cache import PACKAGE

GITIGNORE = """\
/_build/
/book/reports/
.ipynb_checkpoints/
/data/flying-squid/**/*.csv
"""


def files() -> dict[str, bytes]:
    """From the wheel's copy, or from the checkout if Stockbook is installed as editable."""
    source = PACKAGE / "starter" if (PACKAGE / "starter").is_dir() else PACKAGE.parents[1]
    found = {".gitignore": GITIGNORE.encode()}
    for pattern in ("_config.yml", "_toc.yml", "book/**/*", "data/**/*"):
        for path in source.glob(pattern):
            name = path.relative_to(source).as_posix()
            fetched = name.startswith("data/flying-squid/") and path.suffix not in (".yml", ".md")
            made = name.startswith("book/reports/") or path.stem == "progress"
            if path.is_file() and not (fetched or made or "/." in name or "/__" in name):
                found[name] = path.read_bytes()
    return found
