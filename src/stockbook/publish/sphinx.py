"""The Sphinx extension of the book: assets, reports' downloads, and users' text in titles."""

import json
import shutil
from html import escape
from pathlib import Path
from typing import Any

import vl_convert
from sphinx.application import Sphinx

from stockbook.runtime.sentences import _

STATIC = Path(__file__).parent / "static"


def _page(app: Sphinx, name: str, _template: str, context: dict[str, Any], doctree: object) -> None:
    if "pagetitle" in context:  # the theme prints it raw
        context["pagetitle"] = escape(context["pagetitle"])
    scripts = context["script_files"]
    scripts[:] = [
        script
        for script in scripts
        if "thebe" not in f"{script.filename}{script.attributes}".lower()
    ]
    if "sb-chart" in context.get("body", ""):
        app.add_js_file("vega.js", loading_method="defer")
        app.add_js_file("stockbook.js", loading_method="defer")
    stale = Path(app.srcdir, "book/reports/stale.json")
    if stale.is_file() and (why := json.loads(stale.read_text("utf-8")).get(name)):
        title = f'<p class="admonition-title">{_("Out of date")}</p>'
        box = f'<div class="admonition warning">{title}<p>{escape(why)}</p></div>'
        context["body"] = box + context["body"]


def _finish(app: Sphinx, error: Exception | None) -> None:
    if error or app.builder.format != "html":
        return
    out = Path(app.outdir)
    for source in (STATIC / "stockbook.css", STATIC / "stockbook.js"):
        shutil.copyfile(source, out / "_static" / source.name)
    # In a function, or the bundle's globals collide with the theme's.
    bundle = f"(function(){{{vl_convert.javascript_bundle()}\n}})();"  # type: ignore[call-arg]
    (out / "_static/vega.js").write_text(bundle, "utf-8")
    for page in Path(app.srcdir).glob("book/reports/*/*.ipynb"):
        files = page.with_suffix("")
        shutil.copytree(files, out / files.relative_to(app.srcdir), dirs_exist_ok=True)
    # Search results insert these section titles as HTML.
    index = out / "searchindex.js"
    head, _bracket, rest = index.read_text("utf-8").partition("(")
    content = json.loads(rest.removesuffix(")"))
    if not content.get("escaped"):
        content["alltitles"] = {escape(k, quote=False): v for k, v in content["alltitles"].items()}
        index.write_text(f"{head}({json.dumps(content | {'escaped': True})})", "utf-8")


def setup(app: Sphinx) -> dict[str, bool]:
    """What Sphinx calls, since _config.yml names this module."""
    app.add_css_file("stockbook.css")
    app.connect("html-page-context", _page, priority=900)
    app.connect("build-finished", _finish)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
