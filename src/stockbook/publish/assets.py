"""The site's static files: ours are added, and those that no page loads are removed."""

import shutil
from pathlib import Path

import vl_convert

from stockbook.runtime.cache import kept
from stockbook.runtime.file_hashes import hash_path
from stockbook.runtime.hashes import digest, versions

STATIC = Path(__file__).parent / "static"
# Source maps, translators' files, and MathJax's other builds and its speech in other languages.
UNUSED = ("**/*.map", "locales", "mathjax/*-*.js", "mathjax/output/svg*", "mathjax/sre/*/??.json")
USED = ("mathjax/tex-chtml.js", "mathjax/sre/mathmaps/en.json")


def vega_bundle() -> str:
    """Vega's scripts. They take seconds to put together, so the cache keeps them."""

    def make() -> str:
        bundle = vl_convert.javascript_bundle()  # type: ignore[call-arg]
        # In a function, or its globals collide with the theme's.
        return f"/*! For the licences, see vega.js.LICENSE.txt */\n(function(){{{bundle}\n}})();"

    key = digest(hash_path(Path(__file__)), versions("vl-convert-python"))
    return kept(f"scripts/vega-{key}", make)


def finish(site: Path) -> None:
    static = site / "_static"
    for path in [*STATIC.glob("*.css"), *STATIC.glob("*.js"), STATIC / "vega.js.LICENSE.txt"]:
        shutil.copyfile(path, static / path.name)
    if (static / "mathjax").is_dir():
        shutil.copyfile(STATIC / "mathjax.LICENSE.txt", static / "mathjax/LICENSE.txt")
    (static / "vega.js").write_text(vega_bundle(), "utf-8")
    for path in [path for pattern in UNUSED for path in static.glob(pattern)]:
        if path.is_dir():
            shutil.rmtree(path)
        elif path.relative_to(static).as_posix() not in USED:
            path.unlink()
    (site / ".nojekyll").touch()  # or GitHub Pages would leave out _static
