"""Workbooks in the agency's layout, of simulated stocks that were assessed under random
settings."""

from types import SimpleNamespace

import numpy as np
import openpyxl
import pandas as pd
from aged_stocks import long
from helpers import edit_settings

import stockbook
from stockbook.models.age_structured.quantities import at_age


def _fished(rng, years, ages, m, equation):
    """Return numbers and catches in millions, worked forwards apart from the package."""
    selectivity = np.minimum(np.linspace(rng.uniform(0.1, 0.4), 1.6, len(ages)), 1)
    level = rng.uniform(0.35, 0.6) * np.exp(rng.normal(0, 0.08, len(years)).cumsum())
    f = np.outer(level, selectivity) * rng.lognormal(0, 0.12, (len(years), len(ages)))
    f[:, -1] = f[:, -2]
    number = np.zeros(f.shape)
    recruits = 4e4 * np.exp(rng.normal(0, 0.4, len(years)) + np.sin(np.arange(len(years)) / 5) / 2)
    number[0], number[:, 0] = 4e4 * np.exp(-0.7 * np.arange(len(ages))), recruits
    for t in range(1, len(years)):
        alive = number[t - 1] * np.exp(-f[t - 1] - m)
        number[t, 1:] = alive[:-1]
        number[t, -1] += alive[-1]
    if equation == "pope":
        return number, number * np.exp(-m / 2) * (1 - np.exp(-f))
    return number, number * f / (f + m) * (1 - np.exp(-f - m))


def _tuning(rng, ages):
    rule = rng.choice(["free", "free", "selectivity", "selectivity", "mean"]).item()
    keys = {"terminal_f": rule, "terminal_years": rng.choice([3, 3, 5, 4]).item()}
    if rule != "mean":
        keys["tuning_loss"] = rng.choice(["least-squares", "likelihood"]).item()
    if rule == "free" or (rule == "selectivity" and rng.random() < 0.3):
        keys["ridge"] = rng.integers(5, 95).item() / 100
        keys["ridge_penalty"] = rng.choice(["f", "f-change"]).item()
    if rule == "free" and rng.random() < 0.15:
        keys |= {"ridge_weights": [0.9] + [0.1] * (len(ages) - 2), "terminal_years": 3}
    if rule == "selectivity" and rng.random() < 0.3:
        keys["untuned_ages"] = {ages[0].item(): rng.choice([3, 5]).item()}
    return keys


def _drawing(rng, years):
    errors = rng.choice(["lognormal", "resampled", "backward", "backward"]).item()
    if errors != "backward":
        return {"recruitment_errors": errors}
    period = [rng.choice(years[1:8]).item(), years[-1].item() - rng.choice([0, 0, 1]).item()]
    block = rng.choice([5, 5, 3, 8]).item()
    return {"recruitment_errors": errors, "resample_years": period, "resample_block": block}


def official_assessment(folder, seed, **chosen):
    """Return a simulated stock's assessment, under random settings and any that are `chosen`."""
    rng = np.random.default_rng(seed)
    years = np.arange(2021 - rng.integers(26, 40), 2021)
    ages = rng.choice([0, 0, 1]) + np.arange(rng.integers(4, 8))
    m = np.full(len(ages), rng.choice([0.2, 0.25, 0.357, 0.4, 0.5]))
    if rng.random() < 0.3:
        m[:2] += [0.3, 0.15]
    equation = rng.choice(["pope", "pope", "baranov"]).item()
    number, catch = _fished(rng, years, ages, m, equation)
    weight = np.outer(rng.lognormal(0, 0.05, len(years)), 120 * np.arange(1, len(ages) + 1) ** 1.2)
    maturity = np.tile((np.arange(len(ages)) > 1).astype(float), (len(years), 1))
    maturity[:, 1] = np.where(years < rng.choice(years), *rng.choice([0.1, 0.25, 0.5], 2))
    maturity[:, 2] = rng.choice([1, 0.8])
    ssb = (number * weight * maturity).sum(axis=1)

    power = rng.choice([1, 1.4]).item()
    first, second = ages[:2].tolist()
    seen = {"①": number[:, 0] ** power / 1e3, "②": number[:, 1] / 30, "③": ssb / 2e4}
    indices = {
        "①": {"tracks": "number", "ages": [first, first], "power": power},
        "②": {"tracks": "number", "ages": [second, second], "power": bool(rng.random() < 0.3)},
        "③": {"tracks": "ssb"} | ({"time": 0.5} if rng.random() < 0.2 else {}),
    }
    keys = _tuning(rng, ages)
    if keys.get("tuning_loss") == "likelihood" and rng.random() < 0.5:
        indices["①"]["sd_group"] = indices["②"]["sd_group"] = "young"
    noisy = {
        name: one * rng.lognormal(0, rng.uniform(0.15, 0.4), len(one)) for name, one in seen.items()
    }
    index = pd.DataFrame(noisy, pd.Index(years, name="year")).tail(20)

    folder.mkdir()
    tables = {
        "catch": long(catch, "number", years, ages),
        "weight": long(weight, "weight", years, ages),
        "maturity": long(maturity, "proportion", years, ages),
        "index": index.rename_axis(columns="index").stack().rename("value").reset_index(),
    }
    for name, table in tables.items():
        table.to_csv(folder / f"{name}.csv", index=False)
    bend = float(round(0.7 * np.median(ssb), -4))
    slope = float(f"{np.median(number[:, 0]) / bend:.3g}")
    keys |= _drawing(rng, years) | {
        "m": m.round(3).tolist(),
        "catch_equation": equation,
        "indices": indices,
        "number_unit": 1e6,
        "weight_unit": "g",
        "adopted_curve": {"form": "hockey-stick", "a": slope, "b": bend, "marginal_sd": 0.5},
        "adopted_points": {
            "target": 2 * bend,
            "limit": bend,
            "ban": bend / 10,
            "f": [0.3] * len(ages),
        },
        "msy_statistic": "deterministic",
        "bootstrap_runs": 0,
    }
    # Its seed is not ours, so its forecast has other random numbers.
    settings = {"name": "Official", "model": "age-structured", "years": [2020], "seed": 7}
    edit_settings(folder, **settings, assumptions=keys | chosen)
    fit = stockbook.load(folder).fit()
    return SimpleNamespace(
        fit=fit, keys=keys | chosen, index=index, weight=weight, maturity=maturity
    )


def _by_age(title, fit, values, digits=0, **others):
    names = [f"{age}歳" for age in fit.data.ages]
    names[-1] += "以上"
    rows = dict(zip(names, values.T, strict=True)) | others
    body = [[name, *np.round(row, digits).tolist()] for name, row in rows.items()]
    return [[title], ["年齢＼年", *fit.data.years.tolist()], *body, []]


def _indices(official):
    fit, keys = official.fit, official.keys["indices"]
    series = {one.index: i for i, one in enumerate(fit.indices)}
    (q, b), sd = fit.catchabilities, fit.index_sd
    targets = [f"N{one['ages'][0]}" if "ages" in one else "SSB" for one in keys.values()]
    per = [1, 1, 1000]  # the SSB is printed in thousand t
    rows = [
        ["補足表2-2.　チューニングに用いた指標値とパラメータ推定値"],
        ["指標値", *keys],
        ["対象", *targets],
        *([year, *row.round(2)] for year, row in official.index.iterrows()),
        ["q", *(float(f"{q[series[name]] * x:.3g}") for name, x in zip(keys, per, strict=True))],
        [
            "b",
            *(
                f"{b[series[name]]:.2f}{'' if one.get('power') is True else '*'}"
                for name, one in keys.items()
            ),
        ],
    ]
    if official.keys.get("tuning_loss") == "likelihood":
        rows.append(["σ", *(round(sd[series[name]], 2) for name in keys)])
    return [*rows, ["* bを固定した。"]]


def _advice(official):
    fit, keys = official.fit, official.keys
    curve, points, stock = keys["adopted_curve"], keys["adopted_points"], fit.assessment()
    weight, maturity = (one[-3:].mean(axis=0) for one in (official.weight, official.maturity))
    columns = zip(
        fit.data.ages, points["f"], weight.round(), keys["m"], maturity.round(2), strict=True
    )
    rows = [
        ["補足表2-3.　将来予測のパラメータ"],
        ["年齢", "Fmsy", "平均体重(g)", "自然死亡係数", "成熟割合"],
        *([f"{age}歳", *values] for age, *values in columns),
        ["補足表3-1.　再生産関係式のパラメータ"],
        ["再生産関係式", "a", "b", "S.D."],
        ["ホッケー・スティック型", curve["a"], curve["b"], curve["marginal_sd"]],
        ["aは傾き（千尾/kg）、bは折れ点となる親魚量（トン）である。"],
        ["補足表3-2.　管理基準値とMSY"],
        *([f"SB{name}", f"{points[name] / 1e4:.1f}万トン"] for name in ("target", "limit", "ban")),
        ["補足表3-4.　ABCと予測親魚量"],
        ["2022年のABC（万トン）", "2022年の親魚量"],
        [round(stock.abc.value / 1e4, 1), 0],
        ["調整係数βは0.8を用いた。"],
        ["表5-1.　将来予測の結果"],
    ]
    titles = {
        "above_target": ("a)　目標管理基準値を上回る確率（%）", 100, 0),
        "above_limit": ("b)　限界管理基準値を上回る確率（%）", 100, 0),
        "size": ("c)　親魚量の平均値（万トン）", 1e-4, 1),
        "catch": ("d)　漁獲量の平均値（万トン）", 1e-4, 1),
    }
    scenarios = {1: "beta_1.0", 0.8: "beta_0.8", "現状の漁獲圧": "current_f"}
    for column, (title, scale, digits) in titles.items():
        means = {label: stock.forecast.scenarios[name][column] for label, name in scenarios.items()}
        rows += [[title], ["β", *means[1].index.tolist()]]
        rows += [[label, *(scale * one).round(digits)] for label, one in means.items()]
    return rows


def sheets_of(official, *, with_advice=True):
    """Return the rows of each sheet, with numbers rounded as the agency rounds them."""
    fit = official.fit
    number = at_age(fit, "number")
    biomass = number * official.weight / 1000
    ssb = fit.series("ssb")["estimate"].to_numpy() / 1000
    vpa = [
        ["補足表2-1　コホート解析の詳細"],
        *_by_age("年齢別漁獲尾数（百万尾）", fit, fit.data.catch, 計=fit.data.catch.sum(axis=1)),
        *_by_age("年齢別漁獲係数（F）", fit, at_age(fit, "f"), 2),
        *_by_age("年齢別資源尾数（百万尾）", fit, number),
        *_by_age(
            "年齢別資源量（千トン）、親魚量（千トン）",
            fit,
            biomass,
            計=biomass.sum(axis=1),
            親魚量=ssb,
        ),
        *_by_age("年齢別体重（g）", fit, official.weight),
    ]
    sheets = {"VPA": vpa, "Indices": _indices(official)}
    return sheets | {"Advice": _advice(official)} if with_advice else sheets


def save(sheets, path):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path
