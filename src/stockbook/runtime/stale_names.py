"""After an error in a notebook, no cell may show numbers that an earlier run left behind.

Run All can go on past a cell that fails at once, as one with a syntax error does. So the names that
a failed cell would have set are marked, with all that was made from them. A cell that reads a
marked name is refused, until the cell that sets the name has run again.
"""

import ast
import re
import symtable
from inspect import ismodule
from typing import Any

from .errors import FitError
from .sentences import _

# For a cell that cannot be parsed: `name = `, `name[key] = ` and `def name`.
_SETS = re.compile(r"^(?:(?:def|class) +(\w+)|(\w+)[^\n=(#]*=(?!=))", re.MULTILINE)


def _names(code: ast.AST) -> tuple[set[str], set[str]]:
    """Those that a cell reads from the notebook before it sets them, and those that it sets."""
    read: set[str] = set()
    made: set[str] = set()
    for statement in getattr(code, "body", []):
        table = symtable.symtable(ast.unparse(statement), "cell", "exec")
        symbols = {symbol.get_name(): symbol for symbol in table.get_symbols()}
        sets = {name for name, one in symbols.items() if one.is_assigned() or one.is_imported()}
        reads = {name for name, one in symbols.items() if one.is_referenced()}
        scopes = table.get_children()
        for scope in scopes:  # which grows as it is read
            scopes += scope.get_children()
            reads |= {one.get_name() for one in scope.get_symbols() if one.is_global()}
        if isinstance(statement, ast.Assign) and isinstance(statement.targets[0], ast.Subscript):
            sets.add(ast.unparse(statement.targets[0]).partition("[")[0])
        elif not isinstance(statement, ast.Assign):  # a loop reads the variable that it has set
            reads -= sets
        read |= reads - made
        made |= sets
    return read, made


class StaleNames(ast.NodeTransformer):
    """Watches the cells of one IPython shell."""

    def __init__(self, shell: Any) -> None:
        self.shell = shell
        self.made_from: dict[str, set[str]] = {}
        self.errors: dict[str, str] = {}
        """For each marked name, the error that kept it from being set."""
        self.refused = ""
        for source in shell.history_manager.input_hist_raw:
            self._note(source)
        shell.ast_transformers.append(self)
        shell.events.register("post_run_cell", self._after)

    def _parsed(self, source: str) -> tuple[set[str], set[str]]:
        try:
            return _names(ast.parse(self.shell.transform_cell(source)))
        except SyntaxError:
            return set(), {"".join(groups) for groups in _SETS.findall(source)}

    def _note(self, source: str) -> set[str]:
        read, made = self._parsed(source)
        self.made_from |= dict.fromkeys(made, read)
        return made

    def _after(self, result: Any) -> None:
        source, error = result.info.raw_cell, result.error_before_exec or result.error_in_exec
        cause, self.refused = self.refused or f"{type(error).__name__}: {error}", ""
        if error is None:
            for name in self._note(source):
                self.errors.pop(name, None)
            return
        names = self.shell.user_ns  # a module holds no run's numbers
        marked = {name for name in self._parsed(source)[1] if not ismodule(names.get(name))}
        if isinstance(error, FitError):  # none of a failed fit's numbers may be shown
            marked |= {"fit", "report"}
        while more := {name for name, read in self.made_from.items() if read & marked} - marked:
            marked |= more
        self.errors |= dict.fromkeys(marked, cause)

    def visit_Module(self, code: ast.Module) -> ast.Module:
        """IPython hands over each cell before it runs. One that is refused raises an error."""
        if not self.errors or not (stale := self._parsed(ast.unparse(code))[0] & set(self.errors)):
            return code
        self.refused = self.errors[name := min(stale)]
        message = _(
            """Not run, since '{name}' is left from before an error in another cell ({error}). Mend
            that cell, then choose Run > Run All Cells.""",
            name=name,
            error=self.refused,
        )
        return ast.parse(f"raise __import__('stockbook').InputError({str(message)!r})")
