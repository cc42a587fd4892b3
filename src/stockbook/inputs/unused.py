"""Assumptions that are accepted, but that the chosen method does not read."""

from collections.abc import Iterable, Mapping, Sequence

from .folder import Tables
from .settings import Assumptions, Keys


class Conditional(Assumptions):
    """Assumptions of which some count only under a certain method."""

    def ignored(self, tables: Tables) -> dict[Keys, str]:
        """Each key that has no effect, with the setting that makes it so, as in `method: vpa`."""
        return {}


def ruled_out_by(setting: str, keys: Iterable[str], *parents: str) -> dict[Keys, str]:
    """For `Conditional.ignored`. `parents` are the keys that these stand under."""
    return {(*parents, key): setting for key in keys}


def _at(content: object, keys: Keys) -> object:
    """None if there is no such key."""
    for key in keys:
        if not isinstance(content, Mapping):
            return None
        content = {str(name): value for name, value in content.items()}.get(str(key))
    return content


def unused_keys(
    assumptions: Conditional,
    written: Mapping[str, object],
    others: Sequence[Conditional],
    tables: Tables,
) -> dict[Keys, str]:
    """The ignored keys that someone chose, unless one of the `others` uses the same value.

    A working notebook passes every key, so a default counts as chosen only if it is `written`.
    """
    values, unusual = assumptions.model_dump(), assumptions.model_dump(exclude_defaults=True)
    unused = {}
    for keys, setting in assumptions.ignored(tables).items():
        value = _at(values, keys)
        chosen = _at(unusual, keys) is not None or (value and _at(written, keys) == value)
        users = (other for other in others if keys not in other.ignored(tables))
        if chosen and not any(_at(other.model_dump(), keys) == value for other in users):
            unused[keys] = setting
    return unused
