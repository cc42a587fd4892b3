"""The commented stock.yml of an imported stock."""

import textwrap

import numpy as np

from stockbook.inputs import yaml_file
from stockbook.runtime.sentences import _, paragraph

from .found import Found

PLACEHOLDER_M = 0.4


def _flow(value: object) -> str:
    return yaml_file.written(value, one_line=True)


def _last_year(found: Found) -> int:
    """The last of the catch, or the one after it if an index has that."""
    catch = found.tables["catch"]
    last = int(catch.loc[catch["number"] >= 0, "year"].max())
    index = found.tables.get("index")
    if any(keys.get("ahead") for keys in found.indices.values()):
        return last
    runs_on = index is not None and ((index["year"] == last + 1) & (index["value"] > 0)).any()
    return last + 1 if runs_on else last


def _guesses(found: Found) -> list[str]:
    return found.guessed if "mortality" in found.tables else [*found.guessed, "m"]


def _assumptions(found: Found, ages: np.ndarray) -> list[str]:
    def line(key: str, value: object, about: str, guess: str = "") -> str:
        if (guess or key) in _guesses(found):
            about = _("CONFIRM: {about}", about=about)
        elif (guess or key) in found.inferred:
            about = _("INFERRED: {about}", about=about)
        return f"{key}: {value}  # {about}"

    lines = [
        line("method", found.method, _("vpa or sam")),
        line(
            "number_unit", f"{found.number_unit:.12g}", _("how many fish a number of 1 stands for")
        ),
        line("weight_unit", found.weight_unit, _("kg or g")),
    ]
    if "mortality" not in found.tables:
        lines.append(line("m", PLACEHOLDER_M, _("no file gives M, so this is only a placeholder")))
    lines.append("# " + line("fbar_ages", f"[{ages[0]}, {ages[-1]}]", _("the ages of the mean F")))
    if found.indices:
        lines.append("indices:")
    for name, keys in found.indices.items():
        about = _("time is the middle of its season")
        if name in found.about_indices:
            about = found.about_indices[name]
        elif name in found.last_ages:
            about = _(
                "time is the middle of its season; age {age} is assumed not to be a plus group",
                age=found.last_ages[name],
            )
        elif "tracks" in keys and "time" in keys:
            about = _("tracks is ssb or biomass; without time, ssb is seen at spawning")
        elif "tracks" in keys:
            about = _("tracks is number, biomass or ssb; add time: 0.5 for mid-year")
        lines.append("  " + line(_flow(name), _flow(keys), about, guess=f"indices.{name}"))
    lines += [f"  # {note}" for note in found.footnotes]
    lines += [line(key, _flow(value), about) for key, (value, about) in found.keys.items()]
    return [f"  {one}" for one in lines]


def to_confirm(found: Found) -> str:
    """Return the doubts, and a sentence that names the keys which are guesses, if any are."""
    guesses = _(
        """The imported files do not settle these keys, which are guesses: {keys}. Confirm them in
        stock.yml, and then delete its assumptions_note.""",
        keys=", ".join(_guesses(found)),
    )
    return paragraph(*found.doubts, guesses if _guesses(found) else "")


def _inferred(found: Found) -> str:
    keys = [key.partition(".")[0] for key in found.inferred if not key.endswith(".csv")]
    sentence = _(
        "These keys are not stated in the workbook, and are inferred from its results: {keys}.",
        keys=", ".join(dict.fromkeys(keys)),
    )
    return sentence if keys else ""


def _note(key: str, note: str) -> list[str]:
    wrapped = textwrap.wrap(note, 98, break_long_words=False, break_on_hyphens=False)
    return [f"{key}: >-", *(f"  {one}" for one in wrapped)] if note else []


def settings_text(found: Found, ages: np.ndarray) -> str:
    """It can be fitted as it stands. Its guesses are marked, and the report names them first."""
    kinds = _("or rebuilt or simulated; the report's first page says which")
    lines = [
        *(f"{key}: {_flow(value)}" for key, value in found.settings.items() if key != "data"),
        "model: age-structured",
        f"years: [{_last_year(found)}]",
        ("" if "data" in found.settings else "# ") + f"data: observed  # {kinds}",
        *_note("data_note", paragraph(*found.data_notes, _inferred(found))),
        "assumptions:",
        *_assumptions(found, ages),
        *_note("assumptions_note", to_confirm(found)),
    ]
    other = "sam" if found.method == "vpa" else "vpa"
    lines += ["# scenarios:", f"#   {other}: {{method: {other}}}"]
    return "\n".join(lines) + "\n"
