"""Less collecting of garbage, in our own processes. A user's Python is left as it is."""

import atexit
import gc


def collect_seldom() -> None:
    """Importing and compiling make millions of objects that last. Looking through them again and
    again, and once more on the way out, takes up to a fifth of a short command's time."""
    gc.set_threshold(50_000, 20, 20)
    atexit.register(gc.freeze)
