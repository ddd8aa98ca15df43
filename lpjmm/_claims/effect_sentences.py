"""The sentences on what ties go with, for one network and for the mean over sites."""

from lpjmm._claims.wording import figure, in_layer, listed, name_of, percent
from lpjmm._findings.effects.regressions import Estimate
from lpjmm._findings.sites.pooled import SIMILARITY, Pooled
from lpjmm._network.network import Network

Found = Estimate | Pooled
_VERBS = {"sender": "send", "receiver": "receive", "activity": "have"}
_OTHER_TIES = {
    "reciprocity": ("be returned", "the tie back exists"),
    "persistence": ("last", "the pair was tied in the wave before"),
}


def kind_of(found: Found) -> str:
    return "similarity" if found.contrast.kind in SIMILARITY else found.contrast.kind


def _tie(cut: float | None, kind: str) -> str:
    if cut is None:
        return "a tie"
    return f"a {'weight' if kind == 'weight' else 'tie with a weight'} above {figure(cut)}"


def of_column(network: Network, found: Found) -> tuple[int, str]:
    """The claim's direction, and its sentence."""
    return (_main_effect if found.feature else _similarity)(network, found)


def _similarity(network: Network, found: Found) -> tuple[int, str]:
    name, kind = name_of(found.column.name), found.column.kind
    start, end = (figure(value, 4) for value in (found.contrast.start, found.contrast.end))
    before, after = map(percent, found.figures[3:5])
    direction = -found.direction if kind == "number" else found.direction
    who, chances = {
        "category": (f"Nodes that share their {name}", f"{after}, against {before} for others"),
        "number": (
            f"Nodes that are close in {name}",
            f"{before} if they are equal, and {after} if they are {end} apart",
        ),
        "pairs": (f"Pairs with a higher {name}", f"{after} at {end}, against {before} at {start}"),
    }[kind]
    does = f"are {'more' if direction > 0 else 'less'} often tied"
    if found.cut is not None:
        does = f"have {'stronger' if direction > 0 else 'weaker'} ties"
    tie = _tie(found.cut, found.contrast.kind)
    return (
        direction,
        f"{who} {does}{in_layer(network, found.layer)}: the chance of {tie} is {chances}.",
    )


def _main_effect(network: Network, found: Found) -> tuple[int, str]:
    assert found.feature is not None
    name, contrast = name_of(found.column.name), found.contrast
    before, after = map(percent, found.figures[3:5])
    ties = f"{'more' if found.direction > 0 else 'fewer'} {'strong ' * (found.cut is not None)}ties"
    does = f"{_VERBS[contrast.kind]} {ties}{in_layer(network, found.layer)}"
    if contrast.reference is None:
        opening = f"Nodes with a higher {name} {does}"
        chances = (
            f"{after} at {figure(contrast.end, 4)}, against {before} at {figure(contrast.start, 4)}"
        )
    else:
        label = name_of(found.feature.name.removeprefix(f"{found.column.name}="))
        opening = (
            f"Nodes whose {name} is “{label}” {does} than those with "
            f"“{name_of(contrast.reference)}”"
        )
        chances = f"{after}, against {before}"
    return found.direction, f"{opening}: the chance of {_tie(found.cut, '')} is {chances}."


def of_other_tie(
    network: Network, kind: str, layer: str, cut: float | None, given: float, without: float
) -> str:
    does, condition = _OTHER_TIES[kind]
    return (
        f"Ties{in_layer(network, layer)} tend {'not ' * int(given < without)}to {does}: the chance "
        f"of {_tie(cut, kind)} is {percent(given)} if {condition}, and {percent(without)} if not."
    )


def of_unclear(network: Network, rows: list[Found]) -> str:
    """The terms, with their layers unless that is all of them."""
    parts = []
    for name, kind in dict.fromkeys((one.column.name, one.column.kind) for one in rows):
        layers = [name_of(one.layer) for one in rows if one.column.name == name]
        where = f" (in {listed(layers)})" * (len(layers) < len(network.layers))
        parts.append("likeness in " * (kind != "pairs") + name_of(name) + where)
    return f"No clear association was found between being tied and {listed(parts, 'or')}."
