"""The harvest rule, which the workbook gives only in the comments under its ABC."""

import re

from stockbook.advice.rule import USUAL_BETA, Beta
from stockbook.inputs.account import in_quotes
from stockbook.inputs.values import label, looks_numeric
from stockbook.runtime.sentences import _

from .found import Found
from .titled_blocks import Block, squeezed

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
