"""`stockbook open`: JupyterLab, on a working copy of a report's notebook."""

import json
import logging
import os
from pathlib import Path
from urllib.parse import quote

from ipykernel.kernelspec import get_kernel_dict

from stockbook.runtime import cache
from stockbook.runtime.sentences import _
from stockbook.runtime.storage import write_files

from .plan import this_book
from .working_copy import KERNEL

_FIRST_LINE = "__import__('stockbook.runtime.notebook').runtime.notebook.set_up()"
log = logging.getLogger("stockbook")


def _environment(root: Path) -> dict[str, str]:
    """Puts our kernel before any of the user's that has its name, and turns off Jupyter's news."""
    folder = root / "_build/jupyter"
    kernel = get_kernel_dict([f"--IPKernelApp.exec_lines={_FIRST_LINE}"]) | {
        "display_name": KERNEL["display_name"]
    }
    kernel["env"] = {"STOCKBOOK_CACHE": str(cache.directory())}
    quiet = {"disabledExtensions": {"@jupyterlab/apputils-extension:announcements": True}}
    write_files(
        {
            folder / "kernels/python3/kernel.json": json.dumps(kernel),
            folder / "labconfig/page_config.json": json.dumps(quiet),
        }
    )
    return {
        name: os.pathsep.join(filter(None, [str(folder), os.environ.get(name)]))
        for name in ("JUPYTER_PATH", "JUPYTER_CONFIG_PATH")
    }


def serve(notebook: Path, browser: bool = True) -> None:
    """Run JupyterLab on the book, showing this notebook, until the user shuts it down."""
    from jupyterlab.labapp import LabApp

    root = this_book()
    os.environ.update(_environment(root))
    # As the default page, so that the address that Jupyter prints opens it too.
    page = "/lab/tree/" + quote(notebook.relative_to(root).as_posix())
    arguments = [f"--LabApp.default_url={page}", f"--ServerApp.root_dir={root}"]
    arguments += ["--LabApp.extension_manager=readonly", "--allow-root"]  # as in a container
    if not browser:
        arguments.append("--no-browser")
    log.info(_("Starting JupyterLab. To end it, choose File > Shut Down, or press Ctrl+C twice."))
    LabApp.launch_instance(arguments)
