"""Write book/api.md from the docstrings: `make reference`. The tests run their examples."""

import inspect
import re
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path

import stockbook
from stockbook import sections
from stockbook.stocks.model import model_named, model_names, package_of

PAGE = Path(__file__).parents[1] / "book/api.md"
SETUP = """import altair as alt
import stockbook
from stockbook import sections

stock = stockbook.load("age-structured-simulated")
report = stockbook.open_report("age-structured-simulated", 2024)
fit = report.fit
assessment = fit.assessment()"""
GROUPS = {
    "Stocks and fits": """load Stock Stock.fit Stock.check Fit Fit.series Fit.last Fit.table
        Fit.require Fit.save compare lines_to_keep InputError FitError""",
    "The result": "Fit.assessment Fit.assessments Assessment Absent Fit.advice harvest_rule",
    "Reports": "open_report Report Report.add Report.prose Section Table Figure",
    "Shared sections": " ".join(f"sections.{name}" for name in sections.__all__),
    "The commands, as functions": """build init fetch Stock.close Stock.select Stock.evaluate
        Stock.simulate""",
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


def named(name: str) -> object:
    found: object = stockbook
    for part in name.split("."):
        found = getattr(found, part)
    return found


def _entry(name: str) -> str:
    found, call = named(name), ""
    if inspect.isfunction(found) or name in ("Section", "Table", "Figure"):
        given = [one for one in inspect.signature(found).parameters.values() if one.name != "self"]
        call = str(inspect.Signature([one.replace(annotation=one.empty) for one in given]))
    text = re.sub(r"(?ms)^>>> .*?(?=\n\n|\Z)", r"```pycon\n\g<0>\n```", inspect.getdoc(found))
    return f"### {name}\n\n" + (f"`{name}{call}`\n\n" if call else "") + f"{text}\n"


def _one_line(text: str) -> str:
    return " ".join(text.split())


def _shown_by(parts: list) -> str:
    """The first sentence on each of a section's tables and figures, or else on its finding."""
    docstrings = [_one_line(inspect.getdoc(part)) for part in parts[len(parts) > 1 :]]
    return " ".join(re.split(r"(?<=\.) ", text)[0] for text in docstrings)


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
    yield "## Each model's own sections\n\nAdd one with `report.add(sections.own(fit, NAME))`.\n"
    for model in model_names():
        own = import_module(f"stockbook.models.{package_of(model)}.sections").SECTIONS
        yield f"### {model}\n\n| Name | It shows |\n|---|---|\n" + "".join(
            f"| `{name}` | {_shown_by(parts)} |\n" for name, parts in own.items()
        )


def page() -> str:
    parts = [INTRODUCTION]
    for title, names in GROUPS.items():
        parts.append(f"## {title}\n")
        if title == "Shared sections":
            parts.append(re.sub(r"(?m)^>>> (.*)", r"```python\n\1\n```", sections.__doc__))
        parts += map(_entry, names.split())
    return "\n".join([*parts, *_by_model()])


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8", newline="\n")
