"""The analysis across years, of published estimates or of a stock's own seasons."""

import numpy as np
import pandas as pd

from stockbook.report import Figure, Table, number, percent
from stockbook.report.charts import layer, level, plot
from stockbook.report.checklist import Check, Finding
from stockbook.report.page import Page
from stockbook.report.words import listed
from stockbook.stocks.fit import Fit
from stockbook.stocks.stock import Stock

from ..history import (
    FEWEST_YEARS,
    correlation,
    environment_series,
    fit_curves,
    proportional,
    runs_test,
)
from ..indices import condition_factor

TITLES = {
    "initial_abundance": "Initial abundance",
    "final_abundance": "Final abundance",
    "exploitation_rate": "Exploitation rate",
    "recruitment_rate": "Share recruited in the season",
    "gear_efficiency": "Gear efficiency",
    "gear_efficiency_sd": "SD of log gear efficiency",
    "selection_length_50": "Length at 50% selection (mm)",
    "selection_range": "Selection range (mm)",
    "length_weight_intercept": "Length-weight intercept",
    "length_weight_slope": "Length-weight slope",
    "length_weight_sd": "Length-weight SD",
    "condition_factor": "Condition factor at 75 mm",
}
_PARAMETERS = {
    "sd_eta": "gear_efficiency_sd",
    "length_50": "selection_length_50",
    "length_range": "selection_range",
}
MOST_PLOTTED = 12


class History:
    """Each year's estimates up to the fit's. A season with no usable fit is left out."""

    def __init__(self, fit: Fit) -> None:
        self.fit, frames, self.failed = fit, [], []
        stock, published = Stock(fit.inputs.folder.path), fit.statistics["method"] == "published"
        earlier = (
            [] if published else [stock.fit(y) for y in fit.inputs.settings.years if y < fit.year]
        )
        self.fits = [*earlier, fit]
        for one in self.fits:
            if one.status == "failed":
                self.failed.append(one.year)
                continue
            named = one.parameters.assign(
                quantity=one.parameters["parameter"].replace(_PARAMETERS), year=one.year
            )
            frames += [one.estimates, named] if len(named) else [one.estimates]
        self.rows = pd.concat(frames) if frames else fit.estimates.iloc[:0]
        self.rows = self.rows[self.rows["quantity"].isin(TITLES)]
        self.medians = self.rows.pivot(index="year", columns="quantity", values="estimate")
        if {"length_weight_intercept", "length_weight_slope"} <= set(self.medians):
            self.medians["condition_factor"] = condition_factor(
                self.medians["length_weight_intercept"], self.medians["length_weight_slope"]
            )
        self.unit = getattr(fit, "unit", "oku")

    def _series(self, quantity: str) -> pd.DataFrame:
        return self.rows[self.rows["quantity"] == quantity].set_index("year")

    @property
    def next_initial(self) -> pd.Series:
        return (
            self.medians["initial_abundance"]
            .rename(lambda year: year - 1)
            .reindex(self.medians.index)
        )

    @property
    def relative_efficiency(self) -> pd.Series:
        """Equation 93. The expected stock is in oku, so other units have none."""
        return self.next_initial / (
            self.fit.assumptions.expected_initial if self.unit == "oku" else np.nan
        )

    def headline(self) -> str:
        final, point = self._series("final_abundance"), self.fit.assumptions.reference_point
        text = (
            f"The stock left in {final.index[-1]} was {number(final['estimate'].iloc[-1])} "
            f"{self.unit}."
        )
        if point:
            above, surely = (int((final[column] > point).sum()) for column in ("estimate", "lower"))
            text += (
                f" It was over the reference point of {point:g} in {above} of "
                f"{len(final)} years, "
                f"and in {surely} by the lower limit of its 90% interval."
            )
        return text

    def findings(self) -> list[Finding]:
        """What can be checked of estimates that were made elsewhere."""
        bounded = self.rows.dropna(subset=["lower", "upper"])
        odd = bounded[~bounded["estimate"].between(bounded["lower"], bounded["upper"])]
        grown = self.medians.index[self.medians["exploitation_rate"] < 0]
        remedy = "Compare the table with its source."
        checks = [
            Check(
                "Medians lie in their intervals",
                odd.empty,
                f"{len(odd)} of {len(bounded)} do not",
                remedy,
            ),
            Check(
                "The stock falls in each season",
                grown.empty,
                f"It rises in {listed(grown) or 'no year'}",
                remedy,
            ),
        ]
        return [Finding(checks)]

    def abundance(self, page: Page) -> None:
        if self.medians.empty:
            return page.say("No season has a usable fit.")
        columns: dict[str, pd.Series] = {}
        for name in ("initial_abundance", "final_abundance"):
            rows, short = self._series(name), TITLES[name].split()[0]
            columns |= {
                short: rows["estimate"],
                f"{short}, 5%": rows["lower"],
                f"{short}, 95%": rows["upper"],
            }
        columns["Exploitation rate"] = self.medians["exploitation_rate"]
        columns["Reproductive efficiency"] = (
            self.next_initial / self.medians["final_abundance"]
        )  # 92
        columns["Relative efficiency"] = self.relative_efficiency
        caption = (
            f"Abundance ({self.unit}) by year. Reproductive efficiency is the next year's "
            "initial stock over this "
            "year's final one; relative efficiency is that initial stock over the expected "
            f"{self.fit.assumptions.expected_initial:g} oku."
        )
        exhibits: list[Table | Figure] = [
            Table(caption, pd.DataFrame(columns).rename_axis("Year").reset_index())
        ]
        text = (
            f"{self.headline()} The median exploitation rate is "
            f"{percent(self.medians['exploitation_rate'].median(), 1)} (@1)."
        )
        methods = {one.year: one.statistics["method"] for one in self.fits}
        if len(set(methods.values())) > 1:
            by_year = listed(f"`{method}` in {year}" for year, method in methods.items())
            text += f" **The years are not comparable**, since the method is {by_year}."
        if partial := [one.year for one in self.fits if one.assumptions.first_fished_days]:
            text += (
                f" **Only the first days of {listed(partial)} are used**: that stock is not final."
            )
        if self.failed:
            text += f" There is no usable fit for {listed(self.failed)}."
        if len(self.medians) < FEWEST_YEARS:
            text += f" Trends and stock-recruit curves need {FEWEST_YEARS} seasons."
        else:
            layers = [
                layer("point", self._series(name), TITLES[name])
                for name in ("initial_abundance", "final_abundance")
            ]
            if point := self.fit.assumptions.reference_point:
                layers.append(level(point, "Reference point"))
            chart = plot(*layers, y=f"Abundance ({self.unit})", log="y", height=280)
            exhibits.append(Figure("Abundance with 90% intervals, on a logarithmic axis.", chart))
            text += " @2 draws the series."
        page.present("Y", text, *exhibits)

    def trends(self, page: Page) -> None:
        series = {
            TITLES[name]: self.medians[name].dropna() for name in TITLES if name in self.medians
        }
        series = {name: values for name, values in series.items() if len(values) >= FEWEST_YEARS}
        if not series:
            return
        rows = [
            (name, v.min(), v.median(), v.max(), runs_test(v.to_numpy()))
            for name, v in series.items()
        ]
        frame = pd.DataFrame(rows, columns=["Quantity", "Least", "Median", "Most", "p"])
        found = frame.loc[frame["p"] < 0.05, "Quantity"]
        long = (
            pd.concat(series, names=["what"])
            .drop([TITLES["initial_abundance"], TITLES["final_abundance"]])
            .rename("estimate")
        )
        page.present(
            "Y",
            f"""### Trends

            The runs test finds
            {f"a trend in: {listed(found)}" if len(found) else "no long-term trend"} (@1, @2). It
            counts only the runs above and below the median, so it misses a fall in the last few
            years. The condition factor is sensitive to the rounding of the length-weight
            intercept.""",
            Table("Exact lower-tail runs tests about the median.", frame, {"p": 3}),
            Figure(
                "The other estimates by year.",
                plot(layer("line", long, "Median", panel="what"), y="Estimate", zero=""),
            ),
        )

    def recruitment(self, page: Page) -> None:
        if self.medians.empty:
            return
        pairs = pd.DataFrame({"x": self.medians["final_abundance"], "y": self.next_initial})
        if len(pairs := pairs[pairs["x"] > 0].dropna()) < FEWEST_YEARS:
            return
        adults, young = pairs.to_numpy().T
        rickers, holts = (fit_curves(form, adults, young) for form in ("ricker", "beverton-holt"))
        curves = {
            "Ricker" + f", optimum {i}" * (len(rickers) > 1): c for i, c in enumerate(rickers, 1)
        }
        curves |= {"Beverton-Holt": holts[0]} if holts else {}
        if line := not holts and proportional(adults, young):
            curves["Proportional"] = line
        grid = np.geomspace(adults.min(), adults.max(), 80)
        chart = plot(
            *(layer("line", pd.DataFrame({"x": grid, "y": c(grid)}), n) for n, c in curves.items()),
            level(young.mean(), "Mean"),
            layer("point", pairs, "Years", label="year"),
            x=f"Final abundance ({self.unit})",
            y=f"Next initial abundance ({self.unit})",
            log="x",
        )
        peaks = [
            f"{number(c(c.b), 1)} {self.unit} from a final stock of {number(c.b, 1)}"
            for c in rickers
        ]
        ricker = f"peaks at {', or at '.join(peaks)}" if peaks else "has no peak within reach"
        if len(rickers) > 1:
            ricker += ": least squares has several optima, and the first fits best"
        holt = "shows no relationship, since its half-saturation runs to a limit"
        if holts:
            holt = f"levels off at {number(holts[0].a * holts[0].b)} {self.unit}"
        elif line:
            holt = "does not level off: the next stock is in proportion to the adults left"
        left = min((np.mean((young - c(adults)) ** 2) for c in curves.values()), default=np.inf)
        verdict = f"The best curve explains {percent(1 - left / young.var())} of the variance."
        if left > 0.99 * young.var():
            verdict = (
                "No curve fits better than the plain mean, so none supports a reference point."
            )
        text = f"""### Stock and recruitment

        The Ricker curve {ricker}. The Beverton-Holt curve {holt}. {verdict} See @1."""
        exhibits = [
            Figure(
                "Each year's final stock and the next year's initial one, with "
                "least-squares curves.",
                chart,
            )
        ]
        if len(relative := self.relative_efficiency.dropna()):
            good = relative.index[relative > 1]
            text += (
                f" Relative reproductive efficiency was over 1 in {listed(good) or 'no year'} (@2)."
            )
            chart = plot(
                layer("bar", relative, "Relative efficiency"),
                level(1.0),
                y="Next initial stock / expected",
            )
            exhibits.append(Figure("Relative reproductive efficiency.", chart))
        page.present("Y", text, *exhibits)

    def environment(self, page: Page) -> None:
        table = self.fit.inputs.tables.get("environment")
        if table is None or self.medians.empty or (series := environment_series(table)).empty:
            return page.say(
                "Series in environment.csv, such as temperature or oxygen, would be compared "
                "here with the stock. This stock has none."
            )
        responses = {
            "Initial abundance": self.medians["initial_abundance"],
            "Next initial abundance": self.next_initial,
        }
        rows = [
            (
                name,
                runs_test(values.dropna().to_numpy()),
                *(part for y in responses.values() for part in correlation(values, y)),
            )
            for name, values in series.items()
        ]
        columns = [
            "Series",
            "Trend p",
            "Years",
            "ρ, same year",
            "p",
            "Years, next",
            "ρ, next year",
            "p, next",
        ]
        frame = pd.DataFrame(rows, columns=columns)
        strongest = frame.loc[
            frame[["p", "p, next"]].min(axis=1).sort_values().index[:MOST_PLOTTED], "Series"
        ]
        layers = [
            layer(
                "point",
                pd.DataFrame({"x": series[name], "y": y, "what": name}).dropna(),
                response,
                panel="what",
                label="year",
            )
            for name in strongest
            for response, y in responses.items()
        ]
        page.present(
            "Y",
            """@1 relates each series to the initial stock of the same year and of the next, whose
            ranks are those of relative reproductive efficiency. @2 draws the strongest. Among many
            tests, some are significant by chance.""",
            Table(
                "Runs tests of the environment, and Spearman's correlations with the "
                "initial stock.",
                frame,
                3,
            ),
            Figure(
                "The initial stock against the environment.",
                plot(
                    *layers,
                    x="Value of the series",
                    y=f"Abundance ({self.unit})",
                    own_x=True,
                    height=130,
                ),
            ),
        )
