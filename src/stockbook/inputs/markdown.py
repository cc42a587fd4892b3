"""A user's own Markdown, written again so that the book and JupyterLab show what was meant.

The text is parsed with HTML switched off, and each piece is then written in a form that can be
read in only one way. So equations and code stay as typed, and tags stay text.
"""

import re
import textwrap
from collections.abc import Callable, Iterator

from markdown_it import MarkdownIt
from markdown_it.rules_inline import StateInline, emphasis
from markdown_it.token import Token
from markdown_it.tree import SyntaxTreeNode as Node
from mdit_py_plugins.colon_fence import colon_fence_plugin
from mdit_py_plugins.dollarmath import dollarmath_plugin
from mdit_py_plugins.footnote import footnote_plugin
from mdit_py_plugins.myst_role import myst_role_plugin

from .japanese_text import is_cjk, line_joint

# The parts of MyST that can neither read a file of text nor pass HTML on. Others are shown as text.
_ROLES = {"sub", "sup", "subscript", "superscript", "math", "eq", "doc"}
_BOXES = {"admonition", "attention", "caution", "hint", "important", "note", "tip", "warning"}
_PICTURES = {"figure", "image"}
_DIRECTIVES = {*_BOXES, *_PICTURES, "table", "list-table"}
_OPTION = re.compile(r":(align|alt|class|header-rows|height|name|scale|widths?): [\w .%-]*\n")
_ALIGNMENTS = {"text-align:left": ":--", "text-align:center": ":-:", "text-align:right": "--:"}
# Code and escapes come first, since a comment within them is text. One that starts a line and is
# never closed runs to the end, as it does in an editor's preview.
_CODE_OR_COMMENT = re.compile(
    r"(?P<kept>^ *(?P<fence>```+|~~~+) *[\w+#-]* *\n.*?^ *(?P=fence)"
    r"|(?<!`)(?P<ticks>``?)(?!`)(?:[^\n]|\n(?!\n))+?(?<!`)(?P=ticks)(?!`)|\\.)"
    r"|^ *<!--(?:(?!-->).)*(?:--> *\n|\Z)|<!--.*?-->",
    re.DOTALL | re.MULTILINE,
)


def without_comments(text: str) -> str:
    """Markdown without its HTML comments, which their author does not mean anyone to read."""
    return _CODE_OR_COMMENT.sub(lambda found: found["kept"] or "", text)


def as_markdown(text: str, locate: Callable[[str], str] = str, *, myst: bool = True) -> str:
    """`locate` gives the address of each picture, from the one that the text has.

    Without `myst`, a figure is a picture and a paragraph, which JupyterLab can show.
    """
    tokens = _parser().parse(without_comments(text))
    for token in tokens:
        _join_lines(token.children or [])
        token.meta |= {"locate": locate, "myst": myst}
        for child in token.children or []:
            if child.type == "image":
                child.attrs["src"] = locate(str(child.attrs["src"]))
    return _blocks(Node(tokens))


def _parser() -> MarkdownIt:
    """With the settings of _config.yml, by which "$5 and $6" is no equation."""
    parser = MarkdownIt("commonmark", {"html": False}).enable("table")
    parser.use(dollarmath_plugin, allow_space=False, allow_digits=False)
    parser.use(colon_fence_plugin).use(myst_role_plugin).use(footnote_plugin)
    parser.disable(["footnote_inline", "footnote_tail", "text_join"])
    parser.inline.ruler.at("emphasis", _emphasis)
    return parser


def _emphasis(state: StateInline, silent: bool) -> bool:
    """Markdown ends bold after punctuation only if a space follows, and Japanese has no spaces."""
    start, known = state.pos, len(state.delimiters)
    if not emphasis.tokenize(state, silent):
        return False
    before, after = state.src[:start][-1:], state.src[state.pos :][:1]
    if state.src[start] == "*" and (is_cjk(before) or is_cjk(after)):
        for delimiter in state.delimiters[known:]:
            delimiter.open = bool(after.strip())
            delimiter.close = bool(before.strip())
    return True


def _join_lines(tokens: list[Token]) -> None:
    """A line break takes its meaning from the characters beside it, past any bold or link."""
    for position, token in enumerate(tokens):
        if token.type == "softbreak":
            before = "".join(one.content for one in tokens[:position])
            after = "".join(one.content for one in tokens[position + 1 :])
            token.content = line_joint(before[-1:], after[:1])


def _blocks(parent: Node, gap: str = "\n\n") -> str:
    return gap.join(_block(node) for node in parent.children)


def _block(node: Node) -> str:
    match node.type:
        case "paragraph":
            return _paragraph(node)
        case "heading":
            return "#" * int(node.tag[1]) + " " + _inlines(node).replace("\\\n", " ")
        case "blockquote":
            return textwrap.indent(_blocks(node) or "\n", "> ", lambda line: True)
        case "bullet_list" | "ordered_list":
            return _list(node)
        case "table":
            return "\n".join(_table_rows(node))
        case "footnote_reference":
            return _hanging(f"[^{node.meta['label']}]: ", _blocks(node), 4)
        case "math_block":
            return _equation(node.content)
        case "math_block_label":
            return _equation(node.content, node.info)
        case "fence" | "colon_fence":
            return _fence(node)
        case "hr":
            return "___"
        case _:
            return _fenced("text", node.content)


def _paragraph(node: Node) -> str:
    """A picture that stands alone is a figure, whose description is its caption."""
    [inline] = node.children
    if [child.type for child in inline.children] == ["image"]:
        [image] = inline.children
        caption = _inlines(image) or _escape(str(image.attrs.get("title", "")))
        return _figure("figure", str(image.attrs["src"]), "", _as_text(caption), inline)
    return _as_text(_inlines(node))


def _as_text(markdown: str) -> str:
    """No line may begin like a list, a heading's rule, or MyST's comments, labels and fences."""
    text = re.sub(r"^[-+=:%(]", r"\\\g<0>", markdown, flags=re.MULTILINE)
    return re.sub(r"^(\d+)([.)])(?!\S)", r"\1\\\2", text, flags=re.MULTILINE)


def _hanging(marker: str, text: str, indent: int) -> str:
    return marker + textwrap.indent(text, " " * indent).lstrip(" ")


def _list(node: Node) -> str:
    blocks = [block for item in node.children for block in item.children]
    loose = any(block.type == "paragraph" and not block.hidden for block in blocks)
    gap = "\n\n" if loose else "\n"
    items = []
    for item in node.children:
        marker = f"{item.info}{item.markup} "
        items.append(_hanging(marker, _blocks(item, gap), len(marker)))
    return gap.join(items)


def _table_rows(table: Node) -> Iterator[str]:
    for part in table.children:
        for row in part.children:
            cells = [_inlines(cell).replace("|", "\\|") for cell in row.children]
            yield f"| {' | '.join(cells)} |"
            if part.type == "thead":
                rules = [_ALIGNMENTS.get(str(c.attrs.get("style")), "---") for c in row.children]
                yield f"| {' | '.join(rules)} |"


def _equation(tex: str, label: str = "") -> str:
    """Without blank lines, at which some readers of Markdown end an equation."""
    lines = [line.strip() for line in tex.splitlines() if line.strip()]
    if "$$" in tex:
        return _fenced("text", tex)
    return "\n".join(["$$", *lines, f"$$ ({label})" if label else "$$"])


def _backticks(content: str, fewest: int) -> str:
    """More than any run within the content, which therefore cannot close them."""
    return "`" * max([fewest, *(len(run) + 1 for run in re.findall("`+", content))])


def _fenced(opening: str, content: str) -> str:
    fence = _backticks(content, 3)
    return f"{fence}{opening}\n{content.rstrip()}\n{fence}"


def _fence(node: Node) -> str:
    """Code, or one of MyST's directives."""
    info = node.info.strip()
    if info in ("math", "{math}"):
        return _equation(node.content)
    if node.type == "fence" and re.fullmatch(r"[\w+#-]*", info):
        return _fenced(info or "text", node.content)
    if directive := re.fullmatch(r"\{([\w-]+)\}\s*([^`]*)", info):
        name, argument = directive.groups()
        if name in ("code", "code-block") and re.fullmatch(r"[\w+#-]*", argument):
            return _fenced(argument or "text", node.content)
        if name in _DIRECTIVES:
            return _directive(name, argument, node)
    return _fenced("text", f"{node.markup}{info}\n{node.content}{node.markup}")


def _directive(name: str, argument: str, node: Node) -> str:
    options, body = "", node.content
    while option := _OPTION.match(body):
        options, body = options + option[0], body[option.end() :]
    body = as_markdown(body, node.meta["locate"], myst=node.meta["myst"])
    if name in _PICTURES:
        return _figure(name, node.meta["locate"](argument.strip()), options, body, node)
    argument = as_markdown(argument).replace("\n", " ").replace("`", "")
    return _fenced(f"{{{name}}} {argument}".rstrip(), f"{options}\n{body}")


def _figure(directive: str, address: str, options: str, caption: str, node: Node) -> str:
    if not node.meta["myst"]:
        return f"![]({address})\n\n{caption}"
    return _fenced(f"{{{directive}}} {address}", f"{options}\n{caption}")


def _inlines(parent: Node) -> str:
    return "".join(_inline(node) for node in parent.children)


def _inline(node: Node) -> str:
    match node.type:
        case "inline":
            return _inlines(node)
        case "text_special":  # an escape or an entity, as typed
            return node.markup if node.markup != "\\|" else "|"
        case "hardbreak":
            return "\\\n"
        case "strong" | "em":  # as tags, which hold whatever stands beside them
            return f"<{node.tag}>{_inlines(node)}</{node.tag}>"
        case "code_inline":
            return _code(node.content)
        case "math_inline":
            return "$" + node.content.replace("\n", " ") + "$"
        case "myst_role":
            return _role(node.meta["name"], node.content)
        case "footnote_ref":
            return f"[^{node.meta['label']}]"
        case "link":
            return _link(node)
        case "image":
            return f"![{_escape(node.content)}]({_destination(node, 'src')})"
        case _:
            return _escape(node.content)


def _escape(text: str) -> str:
    return re.sub(r"[\\`*_\[\]<>&${}#!~]", r"\\\g<0>", text.replace("\n", " "))


def _code(content: str) -> str:
    ticks = _backticks(content, 1)
    if content.strip() and (content[0] in "` " or content[-1] in "` "):
        content = f" {content} "
    return ticks + content + ticks


def _role(name: str, content: str) -> str:
    opening = f"{{{name}}}"
    return (opening if name in _ROLES else _escape(opening)) + _code(content)


def _link(node: Node) -> str:
    address = str(node.attrs["href"])
    if node.markup == "autolink" and not address.startswith(("http:", "https:", "mailto:")):
        return f"\\<{_inlines(node)}\\>"  # a tag such as <svg:rect>
    return f"[{_inlines(node)}]({_destination(node, 'href')})"


def _destination(node: Node, attribute: str) -> str:
    address = re.sub(r"[()]", r"\\\g<0>", str(node.attrs[attribute]))
    if title := node.attrs.get("title"):
        return address + ' "' + _escape(str(title)).replace('"', '\\"') + '"'
    return address
