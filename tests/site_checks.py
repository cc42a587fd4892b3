"""Reading a built book as its users do."""

import os
import shutil
import subprocess
import sys
import threading
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest
import quick_build
from bs4 import BeautifulSoup
from pypdfium2 import PdfDocument

COMMAND = [sys.executable, quick_build.__file__]
_QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--no-first-run",
]


def run(*arguments, cwd, **environment):
    command = [*COMMAND, *map(str, arguments)]
    return subprocess.run(
        command, cwd=cwd, env=os.environ | environment, capture_output=True, text=True, check=False
    )


def article(book, name):
    text = (book / f"_build/html/book/{name}.html").read_text("utf-8")
    found = BeautifulSoup(text, "html.parser").select_one("article")
    for hidden in found.select("script, .cell_input, details"):
        hidden.extract()
    return found


def words(element):
    return " ".join(element.get_text().split())


def pdf_pages(path):
    pages = PdfDocument(path.read_bytes())
    return [" ".join(page.get_textpage().get_text_range().split()) for page in pages]


@contextmanager
def browser(width=1280, server=None, touch=False):
    """A page, and the list of its errors and of the requests that were not for local files.

    It is offline, unless it is given the address of a `server` that the test has started.
    """
    if not (program := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("Chromium is not installed")
    from playwright.sync_api import sync_playwright

    local = ("data:", "blob:", server or "file:")
    with sync_playwright() as playwright:
        chromium, faults = playwright.chromium.launch(executable_path=program, args=_QUIET), []
        page = chromium.new_context(
            viewport={"width": width, "height": 900}, offline=not server, has_touch=touch
        ).new_page()
        page.on("request", lambda r: r.url.startswith(local) or faults.append(r.url))
        if server:
            page.route(lambda url: not url.startswith(local), lambda route: route.abort())
        page.on("requestfailed", lambda request: faults.append(request.url))
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("dialog", lambda dialog: (faults.append("a script ran"), dialog.dismiss()))
        yield page, faults
        chromium.close()


@contextmanager
def web_server(folder):
    """The address of a plain server of this folder."""
    handler = partial(SimpleHTTPRequestHandler, directory=folder)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/"
        server.shutdown()


def wake_charts(page):
    """A chart is drawn when it comes into sight, so the window is made as tall as the page."""
    size = page.viewport_size
    page.set_viewport_size(size | {"height": page.evaluate("document.body.scrollHeight") + 2000})
    page.wait_for_function(
        "[...document.querySelectorAll('.sb-chart')].every(one => one.querySelector('svg.marks'))"
    )
    page.set_viewport_size(size)


def tooltip(mark):
    """The text that shows while the pointer is on this mark of a chart, or "" if none does.

    The page moves for a moment after a change of width. A mark that slides from under the pointer
    leaves its tooltip in the page, but hidden, so the pointer follows it.
    """
    for _attempt in range(20):
        mark.hover(force=True)
        mark.page.wait_for_timeout(250)
        if text := "".join(mark.page.locator("#vg-tooltip-element").all_inner_texts()):
            return text
    return ""
