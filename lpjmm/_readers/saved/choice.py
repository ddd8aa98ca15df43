"""Which of a file's objects are the ties, and which the node table."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from lpjmm._base.advice import option
from lpjmm._base.errors import Doubt, InputError
from lpjmm._base.labels import some
from lpjmm._network.limits import MIN_NODES, check_layers
from lpjmm._readers.content.source import Source
from lpjmm._readers.graphs.graph import Graph
from lpjmm._readers.graphs.objects import NamedMatrix

Objects = Mapping[str, Any]  # the parts of a list or array are named like "list$part"


def choose_ties(objects: Objects, file: Source, wanted: Sequence[str]) -> Objects:
    """By layer name. A list or array of networks is taken whole."""
    origin = file.name
    usable = [name for name, item in objects.items() if not isinstance(item, pd.Series)]
    if not usable:
        raise InputError(f"{origin} holds no table, matrix or graph. Save one, or a CSV.")
    networks = [name for name in usable if _is_network(objects[name])]
    owners = {name.rpartition("$")[0] if "$" in name else None for name in usable}
    if wanted:
        usable = _find(wanted, usable, origin, "sheet")
    elif len(usable) > 1 and (networks != usable or len(owners) > 1 or None in owners):
        reason = (
            f"{origin} holds the tables {some([*map(_shown, usable)], 20)}. Choose with the option "
            f"{option('sheet')} (ties, one a layer) or {option('nodes_sheet')} (node table)."
        )
        alike = [_shown(n) for n in networks if _size(objects[n]) == _size(objects[networks[0]])]
        each = [alike] * bool(alike) + [[_shown(n)] for n in usable[:6] if n not in networks]
        raise Doubt(reason, {f"the ties are in {some(s)}": {"sheet": ",".join(s)} for s in each})
    check_layers(len(usable), origin)
    if not wanted:
        _report(usable, objects, file)
    names = [name.rpartition("$")[2] for name in usable]
    if len(set(names)) < len(names):
        names = [_shown(name) for name in usable]
    return dict(zip(names, map(objects.get, usable), strict=True))


def choose_nodes(objects: Objects, file: Source, wanted: Sequence[str]) -> pd.DataFrame:
    """One table, or vectors side by side, which are matched by their names if they have any."""
    origin = file.name
    usable = [name for name, item in objects.items() if isinstance(item, pd.DataFrame | pd.Series)]
    tables = [name for name in usable if isinstance(objects[name], pd.DataFrame)]
    others = [name for name in tables if not _is_network(objects[name])]
    tables = others or tables * (tables == usable)
    chosen = _find(wanted, usable, origin, "nodes_sheet") if wanted else tables or usable
    if not chosen:
        raise InputError(f"{origin} holds no table or vector. Save one, or a CSV.")
    if not wanted and not tables:
        chosen = [name for name in chosen if isinstance(objects[name], pd.Series)]
    parts = [_as_table(objects[name], _shown(name) or origin.partition(".")[0]) for name in chosen]
    if (not wanted and len(tables) > 1) or not all(_same_rows(parts[0], part) for part in parts):
        raise InputError(
            f"{origin} holds the tables {some([*map(_shown, chosen)], 20)}. Choose one, or several "
            f"with the same rows, with the option {option('nodes_sheet')}."
        )
    if not wanted:
        _report(chosen, objects, file)
    return parts[0] if len(parts) == 1 else pd.concat(parts, axis=1)


def _as_table(item: Any, name: str) -> pd.DataFrame:
    return item.to_frame(name.rpartition("$")[2]) if isinstance(item, pd.Series) else item


def _same_rows(one: pd.DataFrame, other: pd.DataFrame) -> bool:
    return one is other or (other.index.is_unique and set(one.index) == set(other.index))


def _find(wanted: Sequence[str], names: list[str], origin: str, setting: str) -> list[str]:
    """A name means an object, a part of any list, or all parts of one."""
    if names == [""]:
        return names
    found = []
    for name in (part.strip() for one in wanted for part in one.split(",")):
        exact = [one for one in names if _shown(one) == name]
        parts = [one for one in names if _shown(one).startswith(f"{name}$")]
        ends = [one for one in names if one.endswith(f"${name}")]
        if not (exact or parts or len(ends) == 1):
            raise InputError(
                f"{origin} has no {name!r}, but holds the tables {some([*map(_shown, names)], 20)}."
                f" Change the option {option(setting)}."
            )
        found += exact or parts or ends
    return list(dict.fromkeys(found))


def _shown(name: str) -> str:
    return name.removeprefix("$")


def _size(item: Any) -> int:
    item = item.matrix if isinstance(item, NamedMatrix) else item
    return len(item.vertices) if isinstance(item, Graph) else item.shape[0]


def _is_network(item: Any) -> bool:
    item = item.matrix if isinstance(item, NamedMatrix) else item
    return isinstance(item, Graph) or (item.ndim == 2 and item.shape[1] == _size(item) >= MIN_NODES)


def _report(chosen: list[str], objects: Objects, file: Source) -> None:
    if others := [_shown(name) for name in objects if name not in chosen]:
        file.skip(f"the object(s) {some(others)}", holds_data=False)
