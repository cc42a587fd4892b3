"""The agency's tables of the advice: the harvest rule, and what its forecasts assume and give."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from stockbook.advice.rule import ABC_AFTER, USUAL_BETA, Beta
from stockbook.inputs import units
from stockbook.inputs.account import in_quotes
from stockbook.inputs.grid import Percentage, Row
from stockbook.inputs.values import label, looks_numeric, read_with
from stockbook.models.age_structured.assumptions import GRAMS
from stockbook.runtime.sentences import _, with_commas

from .found import Found
from .titled_blocks import Block, Workbook, age_in, squeezed, year_in

_VALUE = r"([01](?:\.\d+)?)(?![\d.年%万千倍])"
_PERIOD = rf"(\d{{4}})(?:年?[-~〜](\d{{4}}))?年(?:漁期)?(以降|から|まで)?は(?:β[=はを])?{_VALUE}"
_ABOUT_BETA = re.compile(
    r"(?:調整係数)?β(?:[はを=]|として|には)[、,]?(.+?)"
    r"(?:が用いられる|を用い[たる]|と[しす][たる]|である)?"
)
# Comments that leave the rule as it is. Any other might change it, as a limit on change does.
_HARMLESS = re.compile(
    r"コメント:?|abcは\D*(?:合わせた|含む|含めた)値(?:である)?"
    r"|abcの算定には[^%β]*?(?:定められた|における)漁獲(?:シナリオでの漁獲)?管理規則を用いた"
)


def _beta_by_year(periods: list[tuple[str, ...]], abc_year: int) -> tuple[dict[int, float], bool]:
    """β by its first year, and whether the periods cover each year from the ABC's just once."""
    beta: dict[int, float] = {}
    following, is_whole = abc_year, True
    for first, last, word, value in periods:
        start = following if word == "まで" and not last else int(first)
        is_whole &= start == following or (not beta and start < following)
        beta[start] = float(value)
        following = 0 if word in ("以降", "から") else int(last or first) + 1
    return beta, is_whole and not following


def _beta(sentence: str, abc_year: int) -> tuple[Beta | None, bool]:
    """The β that a sentence seems to give, and whether all of the sentence was understood."""
    whole = _ABOUT_BETA.fullmatch(sentence)
    if periods := re.findall(_PERIOD, sentence):
        beta, is_whole = _beta_by_year(periods, abc_year)
        return beta, is_whole and bool(whole and not re.sub(f"{_PERIOD}|[、,]", "", whole[1]))
    if one := re.search(rf"β(?:[はを=]|として|には)[、,]?{_VALUE}", sentence):
        return float(one[1]), bool(whole and whole[1] == one[1])
    return None, False


def _comments(block: Block) -> list[str]:
    """Each sentence under the block's row of numbers, as it is written."""
    numbers = [row.number for row in block.rows if any(map(looks_numeric, row.cells))]
    rows = [row for row in block.rows[1:] if row.number > min(numbers, default=0)]
    texts = ("".join(label(cell) for cell in row.cells) for row in rows)
    sentences = (part.strip(" ・･") for text in texts for part in text.split("。"))
    return [sentence for sentence in sentences if sentence]


def read_rule(block: Block, abc_year: int, found: Found) -> None:
    """Set `beta`. It is marked as published only if every comment was understood."""
    betas, unclear = [], []
    comments = [one for one in _comments(block) if not _HARMLESS.fullmatch(squeezed(one))]
    for sentence in sorted(comments, key=lambda one: "β" not in one):  # the first is the guess
        beta, is_understood = _beta(squeezed(sentence), abc_year)
        betas += [] if beta is None else [beta]
        unclear += [] if is_understood else [sentence]
    if unclear := comments if len(betas) > 1 else unclear:
        quoted = in_quotes(unclear)
        about = _("the workbook says {text}", text=quoted)
        found.set("beta", betas[0] if betas else USUAL_BETA, about, guess=True)
        sentence = _(
            """This comment on the ABC was not wholly understood: {text}. Set beta, and any
            catch_change_limit or catch_given, as it says.""",
            text=quoted,
        )
        found.doubt(sentence)
    elif betas:
        found.set("beta", betas[0], _("as published"))


# The workbook's tables of the advice: what its forecasts assumed, and what they gave.


PARAMETERS = "将来予測\\w*の(パラメータ|設定)|将来予測\\w*に用いた"
CURVE, POINTS, ABC = (
    "再生産関係式?のパラメータ",
    "管理基準値案?とmsy",
    "(abc|算定漁獲量)と予測親魚量",
)
FORMS = {"ホッケー": "hockey-stick", "ベバートン": "beverton-holt", "リッカー": "ricker"}
_OF_ANOTHER_ASSESSMENT = "前回|旧|昨年|前年|参考"
FORECASTS = {
    "above_target": "目標管理基準値を上回る確率",
    "above_limit": "限界管理基準値を上回る確率",
    "ssb": "親魚量の平均値",
    "catch": "漁獲量の平均値",
}


def _check_biology(block: Block, heading: str, values: pd.Series, rows: list[Row]) -> None:
    for value, row in zip(values, rows, strict=True):
        blanks = {"name": heading, "value": f"{value:g}"}
        if heading.startswith("成熟") and value > 1:
            cause = _(
                """{name} is {value}, but a share is at most 1. For percentages, head it
                '{name} (%)'""",
                **blanks,
            )
            raise block.refusal(cause, row)
        if value < 0 or (value == 0 and re.match("自然死亡|.*体重", heading)):
            raise block.refusal(_("{name} is {value}, but must be above zero", **blanks), row)


def _columns_by_age(block: Block, ages: pd.Index) -> dict[str, pd.Series]:
    """Each under all of its headings, squeezed together."""
    body = [row for row in block.rows[1:] if len(row.filled()) > 1]
    rows = [(age.years, row) for row in body if (age := age_in(row.at(row.filled()[0])))]
    if [age for age, _row in rows] != list(ages):
        cause = _(
            "'{title}' needs a row for each age, {first} to {last}",
            title=block.title,
            first=ages[0],
            last=ages[-1],
        )
        raise block.refusal(cause)
    header, columns = [row for row in block.rows[1:] if row.number < rows[0][1].number], {}
    above = ""
    for column in sorted({column for _age, row in rows for column in row.filled()[1:]}):
        words = [squeezed(row.at(column)) for row in header]
        if words:  # a heading over several columns may stand in the first, without a merge
            above = words[0] = words[0] or above
        if (heading := "".join(dict.fromkeys(words))) in columns:
            raise block.refusal(_("'{title}' is there twice; keep one", title=heading))
        values = [block.number(row, column) for _age, row in rows]
        columns[heading] = pd.Series(values, ages.rename("age"))
        if heading.startswith("成熟") and "%" in heading:
            is_share = any(isinstance(row.at(column), Percentage) for _age, row in rows)
            columns[heading] /= 1 if is_share else 100
        _check_biology(block, heading, columns[heading], [row for _age, row in rows])
        if columns[heading].isna().any():
            cause = _("'{cell}' has no value at this age", cell=heading)
            raise block.refusal(cause, rows[int(np.isnan(values).argmax())][1])
    return columns


def _future_weights(
    columns: dict[str, pd.Series], weights: pd.DataFrame, unit: str
) -> Iterator[tuple[int, pd.Series]]:
    """By the first year of each, unless it is the mean of the last three that we use anyway."""
    for heading, values in columns.items():
        if "体重" in heading:
            stated = re.search(r"\((k?g)\)", heading)
            values = values * GRAMS[stated[1] if stated else unit] / GRAMS[unit]
            first, year = weights.index[-1] + 1, re.search(r"(?<!\d)20\d\d", heading)
            year_from = max(int(year[0]), first) if year else first
            rounding = 1 if (values % 1 == 0).all() and unit == "g" else 0
            is_usual = np.allclose(values, weights.tail(3).mean(), rtol=0.005, atol=rounding)
            if year_from > first or not is_usual:
                yield int(year_from), values


def _current_f(columns: dict[str, pd.Series], f: np.ndarray | None, found: Found) -> None:
    """Its heading names its years. Its values only serve as a check."""
    for heading, values in columns.items():
        if not (years := re.match(r"f(\d{4})(?:[-~〜]f?(\d{4}))?", heading)):
            continue
        count = int(years[2] or years[1]) - int(years[1]) + 1
        if count > 0 and (f is None or count <= len(f)):
            found.set("current_f_years", count, _("the years of current F"))
        if f is not None and len(
            ages := values.index[(values - f[-count:].mean(axis=0)).abs() > 0.011]
        ):
            sentence = _(
                """The workbook's current F at age {ages} is not the mean of its F in the last
                {count} years. That mean is used.""",
                ages=with_commas(ages),
                count=count,
            )
            found.doubt(sentence)


def parameters(
    book: Workbook, weights: pd.DataFrame, f: np.ndarray | None, found: Found
) -> dict[str, np.ndarray]:
    """Return whichever of `m`, `maturity` and `fmsy` the forecast's parameters give, by age.

    `weights` and `f` are years by ages.
    """
    if (block := book.table(PARAMETERS)) is None:
        return {}
    columns, biology = _columns_by_age(block, weights.columns), {}
    for heading in [heading for heading in columns if re.search(_OF_ANOTHER_ASSESSMENT, heading)]:
        found.account.append(_("'{title}' is ignored.", title=heading))
        del columns[heading]
    for name, word in {"m": "自然死亡", "maturity": "成熟", "fmsy": "fmsy"}.items():
        named = [heading for heading in columns if heading.startswith(word)]
        if not named and name != "fmsy":
            cause = _("'{title}' has no column for {name}", title=block.title, name=word)
            raise block.refusal(cause)
        if name == "fmsy" and len(named) > 1:
            raise block.refusal(_("'{title}' is there twice; keep one", title="Fmsy"))
        if named:
            biology[name] = columns.pop(named[0]).to_numpy()
    for heading in columns:
        if heading.startswith(("自然死亡", "成熟")):
            sentence = _(
                "The column '{name}' is not read. Enter it as future_biology.", name=heading
            )
            found.doubt(sentence)
        elif not re.match(r"f\d{4}|.*体重", heading):
            found.account.append(_("'{title}' is ignored.", title=heading))
    _current_f(columns, f, found)
    future = _future_weights(columns, weights, found.weight_unit)
    if changes := {year: {"weight": values.tolist()} for year, values in future}:
        found.set("future_biology", changes, _("as the forecast had it"))
    return biology


def keep_forecast_biology(
    stated: Mapping[str, np.ndarray], past: Mapping[str, np.ndarray], last_year: int, found: Found
) -> None:
    """Give the future the forecast's M and maturity, where they are not those of the last years."""
    own = {
        name: stated[name].tolist()
        for name in ("m", "maturity")
        if name in stated and not np.allclose(stated[name], np.atleast_2d(past[name])[-3:].mean(0))
    }
    if own:
        changes: Any = found.keys.get("future_biology", ({}, ""))[0]
        changes = changes | {last_year + 1: changes.get(last_year + 1, {}) | own}
        found.set("future_biology", dict(sorted(changes.items())), _("as the forecast had it"))


def _tonnes(text: str) -> float | None:
    """From such as 118.7万トン."""
    if not (match := re.fullmatch(r"([\d,.]+)(\D+)", text)):
        return None
    value, unit = read_with(match[1], "."), units.parse(match[2])
    if value is None or not unit or unit.dimension != "mass":
        return None
    return round(value * unit.size / 1e6, 6)


def _column_of_values(block: Block, body: list[Row]) -> int:
    """The column that is headed 値, or the only one with amounts where none has a heading."""
    for row in body[:1]:
        headed = [
            c for c in row.filled() if re.fullmatch("(今回の?)?(推定|基準)?値", squeezed(row.at(c)))
        ]
        if len(headed) == 1:
            return headed[0]
    amounts = {c for row in body for c in row.filled() if _tonnes(squeezed(row.at(c))) is not None}
    if len(amounts) > 1:
        cause = _(
            "'{title}' has several columns of amounts; head the one to use 値", title=block.title
        )
        raise block.refusal(cause)
    return min(amounts) if amounts else body[0].filled()[1]


def _points(block: Block, fmsy: np.ndarray | None, found: Found) -> None:
    body, points = [row for row in block.rows[1:] if len(row.filled()) > 1], dict[str, object]()
    for key, name in {
        "target": "sbtarget",
        "limit": "sblimit",
        "ban": "sbban",
        "msy": "msy",
    }.items():
        rows = [row for row in body if squeezed(row.at(row.filled()[0])).removesuffix("案") == name]
        if len(rows) > 1:
            raise block.refusal(_("'{title}' is there twice; keep one", title=name), rows[1])
        if not rows and key != "msy":
            raise block.refusal(_("'{title}' has no row for {name}", title=block.title, name=name))
        for row in rows:
            value = squeezed(row.at(_column_of_values(block, body)))
            if (tonnes := _tonnes(value)) is None:
                cause = _("'{cell}' is no amount such as 48.7万トン", cell=value)
                raise block.refusal(cause, row)
            points[key] = tonnes
    if fmsy is not None:
        found.set("adopted_points", points | {"f": fmsy.tolist()}, _("in tonnes"))
    else:
        found.set("adopted_points", points, _("the workbook gives no Fmsy at age"), guess=True)


def _curve(block: Block, found: Found) -> None:
    body = [row for row in block.rows[1:] if len(row.filled()) > 1]
    names = {squeezed(body[0].at(c)).replace(".", ""): c for c in body[0].filled()} if body else {}
    text = squeezed(body[1].at(body[1].filled()[0])) if len(body) > 1 else ""
    form = next((form for word, form in FORMS.items() if word in text), None)
    if form is None or not {"a", "b", "sd"} <= set(names):
        cause = _("'{title}' needs a form that is known, with a, b and S.D.", title=block.title)
        raise block.refusal(cause)
    if len(names) < len(body[0].filled()):
        raise block.refusal(_("has a heading twice; keep one"), body[0])
    a, b, sd = (block.number(body[1], names[name]) for name in ("a", "b", "sd"))
    if not min(a, b, sd) > 0 or np.isnan(a + b + sd):
        raise block.refusal(_("needs a, b and S.D. above zero"), body[1])
    notes, is_sure = "".join(block.texts), False
    if per := re.search(r"\(([百千万億]*尾)/(\w+)\)", notes):
        fish, mass = units.parse(per[1]), units.parse(per[2])
        if fish and mass and mass.dimension == "mass":
            a, is_sure = a * fish.size / found.number_unit * 1e6 / mass.size, len(body) == 2
    if form != "hockey-stick":
        b, is_sure = 1 / b, False
    elif (of_b := re.search(r"親魚量\((\w+)\)", notes)) and (mass := units.parse(of_b[1])):
        b *= mass.size / 1e6
    curve = {"form": form, "a": float(f"{a:.10g}"), "b": float(f"{b:.10g}"), "marginal_sd": sd}
    if "ρ" in names and (rho := np.nan_to_num(block.number(body[1], names["ρ"]))):
        curve["rho"] = float(rho)
    found.set("adopted_curve", curve, _("a is per tonne, and b is tonnes"), guess=not is_sure)


def _abc(block: Block, last_year: int, found: Found) -> int:
    """Keep the published ABC, and return its year. Its heading runs over several rows."""
    year, abcs = last_year + ABC_AFTER, {}
    for i, row in enumerate(block.rows):
        for column in row.filled():
            words = dict.fromkeys(squeezed(above.at(column)) for above in block.rows[1:i])
            stated = re.fullmatch(r"(?:(.+?)の?)?(?:abc|算定漁獲量)\((\w+)\)", "".join(words))
            if not stated or (stated[1] and not year_in(stated[1])):
                continue
            if (tonnes := _tonnes(squeezed(row.at(column)) + stated[2])) is not None:
                abcs[year_in(stated[1]) or year] = tonnes
    if abcs and year not in abcs:
        year = max(abcs)
        sentence = _(
            """The workbook's ABC is for {year}, but its catch runs to {last}. Its advice and
            forecasts may be those of another assessment.""",
            year=year,
            last=last_year,
        )
        found.doubt(sentence)
    if abcs:
        abc = {"quantity": ["abc"], "year": year, "value": abcs[year]}
        found.published["advice"] = pd.DataFrame(abc)
    return year


def _forecast_rows(block: Block, quantity: str, found: Found) -> pd.DataFrame:
    cells = block.across_years().dropna(subset="value")
    betas = [read_with(squeezed(name), ".") for name in cells["label"]]
    scenarios = pd.Series([None if b is None else f"beta_{b:g}" for b in betas], cells.index)
    scenarios[cells["label"].map(squeezed).str.contains(r"現状|^f\d{4}")] = "current_f"
    if quantity in ("ssb", "catch"):
        scale = block.unit("mass") / 1e6
    else:
        is_share = any(isinstance(cell, Percentage) for row in block.rows for cell in row.cells)
        scale = 1 if is_share else 0.01
    rows = cells.assign(scenario=scenarios, quantity=quantity, value=scale * cells["value"])
    for name in rows.loc[rows["scenario"].isna(), "label"].unique():
        found.account.append(
            _("The row '{label}' of '{title}' is not read.", label=name, title=block.title)
        )
    return rows.dropna(subset="scenario")[["scenario", "quantity", "year", "value"]]


def read(book: Workbook, last_year: int, fmsy: np.ndarray | None, found: Found) -> None:
    """Add the keys of the advice, and the published ABC and forecasts."""
    if not any(book.tables(title) for title in (PARAMETERS, CURVE, POINTS, ABC)):
        found.set("beta", USUAL_BETA, _("the workbook does not say"), guess=True)
        sentence = _(
            """The workbook has no stock-recruit curve, reference points or ABC, so those here are
            ours alone, and are not official."""
        )
        found.doubt(sentence)
        return
    if not book.tables(PARAMETERS):
        found.lacks("将来予測のパラメータ")
    if block := book.table(CURVE):
        _curve(block, found)
    else:
        found.lacks("再生産関係式のパラメータ")
    about = _("lognormal, resampled or backward; the workbook does not say")
    found.set("recruitment_errors", "lognormal", about, guess=True)
    if block := book.table(POINTS):
        _points(block, fmsy, found)
    else:
        found.lacks("管理基準値とMSY")
    if block := book.table(ABC):
        read_rule(block, _abc(block, last_year, found), found)
    if "advice" not in found.published:
        found.lacks("ABCと予測親魚量")
    if "beta" not in found.keys:
        found.set("beta", USUAL_BETA, _("the workbook does not say"), guess=True)
    block = book.table("異なるβを用いた")
    if block and (judged := re.findall(r"(\d{4})年(?:漁期)?に親魚量", "".join(block.texts))):
        is_sure = len(set(judged)) == 1
        about = (
            _("as published")
            if is_sure
            else _("the workbook has {years}", years=with_commas(judged))
        )
        found.set("judged_year", int(judged[0]), about, guess=not is_sure)
    else:
        found.lacks("異なるβを用いた将来予測結果")
    forecasts = []
    for quantity, title in FORECASTS.items():
        blocks = book.blocks(title.replace("基準値", "基準値案?"))
        forecasts += [_forecast_rows(block, quantity, found) for block in blocks]
        if not blocks:
            found.lacks(title)
    if forecasts:
        rows = pd.concat(forecasts).drop_duplicates(["scenario", "quantity", "year"])
        found.published["forecast"] = rows
