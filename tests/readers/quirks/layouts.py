"""Every layout, and the cases of a seed."""

from collections.abc import Iterator
from functools import partial

from tests.readers.quirks import edge_lists, exports, graphs, matrices, surveys
from tests.readers.quirks.case import Case, UnfitError
from tests.readers.quirks.truth import draw

TABLES = ("csv", "xlsx", "dta", "sav", "frame")
GRAPHS = ("graphml", "gexf", "gml", "networkx", "igraph")


def _each(name: str, write, containers: tuple[str, ...], **options) -> dict:
    return {f"{name}-{kind}": partial(write, container=kind, **options) for kind in containers}


LAYOUTS = {
    **_each("edges", edge_lists.edges, TABLES),
    **_each("wide-edges", edge_lists.edges, ("csv", "xlsx", "frame"), wide=True),
    **_each("neighbours", edge_lists.adjacency_list, ("adjlist", "csv")),
    **_each("pairs", matrices.pair_table, ("csv", "dta", "sav", "frame")),
    **_each("matrix", matrices.named, ("csv", "xlsx", "frame")),
    "matrix-bare": matrices.bare,
    "matrix-siena": partial(matrices.bare, siena=True),
    "stacked": matrices.stacked,
    "dl": matrices.ucinet,
    **_each("incidence", matrices.incidence, ("csv", "xlsx", "sav")),
    **_each("names", surveys.name_generator, TABLES),
    **_each("ten-names", surveys.name_generator, ("csv", "sav"), ten=True),
    **_each("long-names", surveys.long_name_generator, ("csv", "dta")),
    **_each("roster", surveys.roster, ("csv", "xlsx", "sav")),
    **{
        f"{write.__name__}-{kind}": partial(write, is_roster=kind == "roster")
        for write in (exports.qualtrics, exports.surveymonkey, exports.google_forms)
        for kind in ("roster", "names")
    },
    "redcap": exports.redcap,
    **_each("graph", graphs.graph, GRAPHS),
    **_each("graphs", graphs.graph_list, ("graphml", "networkx", "igraph")),
    "pajek": graphs.pajek,
}


def cases(seed: int, layouts=LAYOUTS) -> Iterator[Case]:
    """The seed's network in each of these layouts that can hold it."""
    truth = draw(seed)
    for layout in layouts:
        case = Case(truth, layout, seed)
        try:
            LAYOUTS[layout](case)
        except UnfitError:
            continue
        yield case
