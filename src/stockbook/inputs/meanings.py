"""What a series of numbers is, judged by the words of its heading.

A table of catches or indices may hold other series too, such as a CV or the effort. To teach the
reader a word, add it to `_WORDS` or `_AMBIGUOUS_WORDS`.
"""

import re
import unicodedata
from collections.abc import Iterable
from typing import Literal

from . import units
from .values import fold

Meaning = Literal[
    "other", "unclear", "summary", "index", "total", "removals", "landings", "catch", "part", "name"
]
"""
other      an error, a limit, effort, a count, a time, a price or a note
unclear    perhaps one of those and perhaps not, as `upper_bay`
summary    the mean of other series, or the nominal CPUE beside a standardised one
index      an index of abundance
total      the sum of the other series, as `Total` or 合計
removals   fish that die but are not in the landings, as `discards`
landings   `landings` alone, which may be less than the catch
catch      `catch` alone
part       the catch of one fleet or place, as `trawl catch`
name       a name that says nothing of what was measured, as `IBTS` or `spring`
"""
NEVER_AN_INDEX = ("other", "catch", "landings")
"""The meanings that hold even where a table says that its labels are indices."""

_WORDS = {
    "other": """cv cvs sd sds std stdev stddev stderr sterr sem rse rsd pse err error errors sigma
        deviation variance variation precision uncertainty iqr weighting weights wt lambda
        変動係数 標準誤差 標準偏差 誤差 偏差 分散 精度 重み
        limit limits ci cis lcl ucl lci uci lwr upr bound bounds interval confidence percentile
        quantile conf cl ymin ymax ess 下限 上限 下側 上側 信頼 区間
        effort 努力 隻数 統数 網数 回数 日数 件数 点数 人数 者数 針数 鈎数 船数 時間
        swept 距離 掃海 標本 サンプル データ数 経営体数
        price prices yen revenue tac abc quota 金額 単価 価格 生産額 許容
        temp temperature sst salinity chl pdo nao latitude longitude 水温 塩分 緯度 経度
        exploitation mortality fbar residual residuals fitted predicted 漁獲率 漁獲係数 残差 予測
        doy julian share subtotal cumulative 年比 割合 構成比 比率 累計 小計
        note notes remark remarks comment comments source code id flag
        備考 出典 メモ 注記 番号 コード""",
    "index": """index indices indexes idx cpue lpue npue wpue cpua survey surveys abundance biomass
        density acoustic standardised standardized est estimate value rate egg eggs larvae larval
        recruit recruits recruitment ssb
        指標 指数 調査 密度 資源量 現存量 資源尾数 現存尾数 標準化 産卵量 加入 推定値""",
    "removals": """discard discards discarded bycatch recreational unreported unallocated iuu
        投棄 混獲 遊漁""",
    "landings": "landing landings landed 水揚げ量 水揚量 水揚",
    "catch": "catch catches yield harvest removals tonnes tons 漁獲量 漁獲 生産量 採捕量",
    "total": "total totals sum overall 合計 総計 全体 計 総",
    "summary": """mean average avg median nominal raw unstandardized unstandardised
        平均 中央値 ノミナル""",
}
# These mean "other" alone or beside the name of another series, as in `IBTS_low`. In `low_tide`
# or `SE Hokkaido` they may be part of a name.
_AMBIGUOUS_WORDS = """se var low lower lo lb ll l high higher hi upp upper up ub ul u min max log ln
    n no num number numbers count counts obs observations records sample samples size haul hauls
    tow tows set sets trip trips station stations hook hooks boat boats vessel vessels fishers
    day days hour hours hrs pots traps nets operations month quarter week date time timing
    season area depth weight length ratio percent pct proportion % #
    最小 最大 対数 尾数 個体数 水深 面積 数 月 時期 日付 体重 体長 注"""
# Beside `NW`, `SE` is a point of the compass.
_NAMES_BESIDE = {"se": {"ne", "nw", "sw"}, "n": {"s"}, "day": {"night"}}
_FILLERS = """of the in at and all grand annual yearly fishing fished kw positive t kg
    値 の 量 年間 有効 操業 出漁 曳網 標本船"""
_PLACE_SEASON_OR_GEAR = re.compile(
    r"spring|summer|autumn|fall|winter|north|south|east|west|shore|coast|trawl|line|seine|net|jig"
    r"|commercial|research|fishery|fleet|[春夏秋冬東西南北沖岸海湾灘県網底釣縄]|\d"
)
_PERCENTILE = re.compile(
    r"(?<![\d.])(?:0?2\.5|97\.5|0?\.?025|0?\.?975)(?!\d)|(?<![a-z])[pq]0?(?:5|10|25|75|90|95)(?!\d)"
    r"|(?<![\d.])(?:5|10|25|75|90|95) ?%"
)
_LEVELS = {"50", "80", "90", "95", "99"}  # of an interval, as in `lower95`
_EFFORT = ("effort", "努力", "時間", "日数", "隻数", "網数")
_RATE = re.compile(r"(?<![a-z])per(?![a-z])|/|当た?り|あたり")

_KIND = {word: kind for kind, words in _WORDS.items() for word in words.split()}
_KIND |= dict.fromkeys(_AMBIGUOUS_WORDS.split(), "ambiguous")
_KIND |= dict.fromkeys(_FILLERS.split(), "filler")
# Japanese has no spaces, so its known words are found first, and the rest is taken by character.
_JAPANESE = sorted((word for word in _KIND if not word.isascii()), key=len, reverse=True)
_WORD = re.compile("|".join([*_JAPANESE, r"[a-z]+", r"\d+", r"[%#]", r"[^\W_]"]))


def _split(word: str) -> list[str]:
    """Two known words that are run together, as in `nhauls` or `logsd`, or else the word."""
    if word not in _KIND and 3 < len(word) < 20:
        for cut in range(1, len(word) - 1):
            first, second = word[:cut], word[cut:]
            if first in _KIND and second in _KIND and (cut > 1 or first == "n"):
                return [first, second]
    return [word]


def _words(heading: str) -> list[str]:
    """The words that tell what a series is. A unit is left out, and a rate counts as an index."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", heading[:200]))
    stem, bracketed = units.split(spaced)
    unit = units.parse(bracketed) if bracketed else None
    if bracketed and not unit and _RATE.search(bracketed):
        text = f"{stem} rate"
    else:
        text = stem if unit and unit.dimension not in ("ratio", "time") else fold(spaced)
    text = re.sub(
        r"(?<![a-z])(s\. ?[ed]|c\. ?v|harvest.rate|days.at.sea|landed.value)\b", "note", text
    )
    text = re.sub(
        r"(?<=\d) ?月|(?:month|quarter)[ _]?(?=\d)", " ", _PERCENTILE.sub(" limit ", text)
    )
    text = re.sub(r"set.?net|hook.{1,5}line", "gear", text)  # and so no count of sets or hooks
    text = re.sub(r"(?<![a-z\d]) (?![a-z\d])", "", text)  # 合 計, spaced out to fill its cell
    words = [part for word in _WORD.findall(text) for part in _split(word)]
    if _RATE.search(stem) and re.search(r"catch|kg|漁獲|尾|トン|\b[nt]\b|number", stem):
        # "Catch per haul" is neither a catch nor a count of hauls.
        errors = [word for word in words if _KIND.get(word) == "other" and word not in _EFFORT]
        return [*errors, "rate"]
    return [word for word in words if _KIND.get(word) != "filler"]


def _meaning(words: list[str], other_names: list[set[str]]) -> Meaning:
    """`other_names` has the words of each heading in the table that plainly names a series."""
    kinds = [_KIND.get(word, "name") for word in words if not word.isdigit()]
    name = {word for word in words if _KIND.get(word, "index") == "index"} - _LEVELS
    describes_another = not name or any(name <= other for other in other_names)
    if "other" in kinds:
        return "other"
    if kinds[-1:] == ["index"] and words[0] in ("vessel", "boat", "trip", "day", "tow", "hook"):
        return "index"  # as in `vessel_cpue`
    if "ambiguous" in kinds and describes_another:
        return "other"
    if "ambiguous" in kinds and kinds[-1] != "index":
        return "unclear"
    if "summary" in kinds and describes_another:
        return "summary"
    if "index" in kinds:
        return "summary" if "total" in kinds and describes_another else "index"
    if "removals" in kinds:
        return "removals"
    if name or _LEVELS & set(words):
        return "part" if {"catch", "landings"} & set(kinds) else "name"
    plain: tuple[Meaning, ...] = ("landings", "total", "catch")
    return next((kind for kind in plain if kind in kinds), "name")


def meanings(headings: Iterable[str]) -> dict[str, Meaning]:
    """The meaning of each heading of one table. `IBTS_low` is a limit if `IBTS` is there too."""
    words = {heading: _words(heading) for heading in headings}
    everywhere = {word for its_words in words.values() for word in its_words}
    in_names = {word for word, beside in _NAMES_BESIDE.items() if everywhere & beside}
    in_names |= set() if "ul" in everywhere else {"ll"}  # a longline, and no lower limit
    words = {
        heading: [word.upper() if word in in_names else word for word in its_words]
        for heading, its_words in words.items()
    }
    names = {
        heading: set(its_words)
        for heading, its_words in words.items()
        if not any(_KIND.get(word) in ("other", "ambiguous") for word in its_words)
    }
    return {
        heading: _meaning(its_words, [name for other, name in names.items() if other != heading])
        for heading, its_words in words.items()
    }


def has_initials(heading: str) -> bool:
    """Whether a name has capitals in a row, as the names of surveys do."""
    return bool(re.search(r"[A-Z]{2}", unicodedata.normalize("NFKC", heading)))


def names_a_source(heading: str) -> bool:
    """Whether a name is that of a survey or a fleet: initials, a place, a season or a gear."""
    return has_initials(heading) or bool(_PLACE_SEASON_OR_GEAR.search(fold(heading)))
