"""Write book/api.md from the docstrings: `make reference`. The tests run their examples."""

import inspect
import re
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path

import stockbook
from stockbook import sections
from stockbook.runtime.templates import code_cells, templates_of
from stockbook.stocks.model import model_named, model_names, package_of

PAGE = Path(__file__).parents[1] / "book/api.md"
SETUP = """import altair as alt
import stockbook
from stockbook import sections

stock = stockbook.load("age-structured-simulated")
report = stockbook.open_report("age-structured-simulated", 2024)
fit = report.fit
assessment = fit.assessment()"""
CHARTS = ["plot", "lines", "dashes", "points", "bars", "level", "labels"]
GROUPS = {
    "Stocks and fits": """load Stock Stock.fit Stock.check Fit Fit.series Fit.last Fit.table
        Fit.observations Fit.refit Fit.has Fit.heading Fit.unit_of Fit.once Fit.require Fit.save
        compare
        lines_to_keep InputError FitError""",
    "The result": "Fit.assessment Fit.assessments Assessment Absent Fit.advice harvest_rule",
    "Reports": """open_report Report Report.add Report.prose Report.series Report.show_errors
        Report.slide Report.doubts Report.data_in_words
        Section Table Table.to_csv Figure Figure.save Variable""",
    "Charts": " ".join(f"charts.{name}" for name in CHARTS),
    "Shared sections": " ".join(f"sections.{name}" for name in sections.__all__),
    "The commands, as functions": """build init fetch keep pdf Stock.close Stock.select
        Stock.evaluate Stock.simulate""",
}
INTRODUCTION = f"""# Python reference

These names keep working from release to release. The page is made from their docstrings, which
`help(...)` shows in a notebook. The tests run each example, after these lines:

```python
{SETUP}
```
"""
EQUATIONS = """## Equations that a stock may replace

Give a function to `stock.fit(equations={"harvest_rule": my_rule})`, or name one in stock.yml, as in
`equations: {harvest_rule: "rules.py:my_rule"}`. The file is in the stock's folder, and imports what
it needs. Under a scenario, `equations` adds to the stock's own, and `null` restores a usual one.
[The tutorial](reports/tutorial.ipynb) has an example.

An equation takes arrays, and returns an array of the usual shape, or one number for all of it. No
value may be negative or NaN. In any model but a VPA and the index rule, JAX runs those of the fit:
use `jax.numpy`, and `jnp.where` in place of `if`. The fit and the forecast use the same equation.
"""
MODELS = """## Each model's cells and results

`report.add(sections.own(fit, NAME))` takes a standard cell unchanged. The cells get the numbers
that only their model has from its `results`, as in `from stockbook.models.jasam import results`.
"""


def named(name: str) -> object:
    found: object = stockbook
    for part in name.split("."):
        found = getattr(found, part)
    return found


def _arguments(function: object) -> str:
    given = [one for one in inspect.signature(function).parameters.values() if one.name != "self"]
    return str(inspect.Signature([one.replace(annotation=one.empty) for one in given]))


def _with_examples(found: object) -> str:
    return re.sub(r"(?ms)^>>> .*?(?=\n\n|\Z)", r"```pycon\n\g<0>\n```", inspect.getdoc(found))


def _entry(name: str) -> str:
    found, call = named(name), ""
    if inspect.isfunction(found) or name in ("Section", "Table", "Figure", "Variable"):
        call = f"`{name}{_arguments(found)}`\n\n"
    return f"### {name}\n\n{call}{_with_examples(found)}\n"


def _one_line(text: str) -> str:
    return " ".join(text.split())


def _listed(prefix: str, module: object, names: list[str]) -> str:
    """Return a line for each function or class, with its docstring."""
    lines = []
    for name in sorted(names):
        if callable(found := getattr(module, name)):
            call = _arguments(found) if inspect.isfunction(found) else ""
            lines.append(f"- `{prefix}.{name}{call}`: {_one_line(inspect.getdoc(found))}\n")
    return "".join(lines)


def _by_model() -> Iterator[str]:
    yield EQUATIONS
    sharing: dict[tuple, list[str]] = {}
    for model in model_names():
        for equation in model_named(model).equations:
            sharing.setdefault(equation, []).append(model)
    yield "| Equation | It gives | Models |\n|---|---|---|\n" + "".join(
        f"| `{name}({arguments})` | {_one_line(gives)} | {', '.join(models)} |\n"
        for (name, arguments, gives), models in sharing.items()
    )
    yield MODELS
    for model in model_names():
        texts = [path.read_text("utf-8") for path in templates_of(model)]
        cells = [name.partition(".")[0] for text in texts for name in code_cells(text)]
        names = [
            f"`{one}`"
            for one in dict.fromkeys(cells)
            if one not in ("assumptions", "opening", "sheet")
        ]
        used = set(re.findall(r"\bresults\.(\w+)", "".join(texts)))
        results = import_module(f"stockbook.models.{package_of(model)}.results")
        listed = _listed("results", results, list(used))
        yield f"### {model}\n\nCells: {', '.join(names)}.\n\n{listed}"


def page() -> str:
    parts = [INTRODUCTION]
    for title, names in GROUPS.items():
        parts.append(f"## {title}\n")
        if title == "Shared sections":
            parts.append(re.sub(r"(?m)^>>> (.*)", r"```python\n\1\n```", sections.__doc__))
        if title == "Charts":
            parts.append(_with_examples(stockbook.charts) + "\n")
        parts += map(_entry, names.split())
    for title, module in {"Words": stockbook.words, "Parts of cells": stockbook.parts}.items():
        listed = _listed(module.__name__.removeprefix("stockbook."), module, module.__all__)
        parts.append(f"## {title}\n\n{_with_examples(module)}\n\n{listed}")
    return "\n".join([*parts, *_by_model()])


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8", newline="\n")
