"""The public `Network`, and the entrance to the readers."""

from collections.abc import Callable, Mapping, Sequence
from functools import wraps
from typing import Any, ParamSpec, cast

from lpjmm._network import network as plain
from lpjmm._readers.options import Column
from lpjmm._readers.read import read

_Arguments = ParamSpec("_Arguments")


class Network(plain.Network):
    __doc__ = plain.Network.__doc__

    @classmethod
    def from_igraph(cls, graph: Any, attribute: Any = None, **options: Any) -> "Network":
        """From a graph, or a list or dict of them. `options` are those of `read_network`."""
        return read_network(graph, attribute=attribute, **options)

    @classmethod
    def from_networkx(cls, graph: Any, attribute: Any = None, **options: Any) -> "Network":
        """From a graph, or a list or dict of them. `options` are those of `read_network`."""
        return read_network(graph, attribute=attribute, **options)

    @classmethod
    def from_pandas(cls, ties: Any, attribute: Any = None, **options: Any) -> "Network":
        """From an edge list or adjacency DataFrame. `options` are those of `read_network`."""
        return read_network(ties, attribute=attribute, **options)

    @classmethod
    def from_scipy(cls, matrix: Any, attribute: Any = None, **options: Any) -> "Network":
        """From a sparse matrix, or a list or dict of them. `options` are as in `read_network`."""
        return read_network(matrix, attribute=attribute, **options)


def published(network: plain.Network) -> Network:
    """The same object. Lower folders make the plain class, which knows no readers."""
    if type(network) is plain.Network:
        network.__class__ = Network
    return cast(Network, network)


def publishing(
    make: Callable[_Arguments, plain.Network], module: str
) -> Callable[_Arguments, Network]:
    @wraps(make)
    def public(*given: _Arguments.args, **named: _Arguments.kwargs) -> Network:
        return published(make(*given, **named))

    public.__module__ = module  # where pickle looks for it
    return public


def read_network(
    ties: Any,
    nodes: Any = None,
    attribute: Any = None,
    *,
    layers: Sequence[str] | None = None,
    directed: bool | Sequence[bool] | Mapping[str, bool] | None = None,
    missing: Any = None,
    impossible: Any = None,
    threshold: float | Sequence[float | None] | Mapping[str, float] | None = None,
    within: Column | Sequence[Column] | None = None,
    separate: bool | None = None,
    site_data: Any = None,
    most_nominations: int | Sequence[int | None] | Mapping[str, int] | None = None,
    two_mode: bool | None = None,
    negative: bool | str | Sequence[str] | Sequence[bool] | None = None,
    attribute_missing: Any = None,
    literal: Any = None,
    empty_rows: str | None = None,
    outsiders: str | None = None,
    spelling: str | None = None,
    match: str | None = None,
    format: str | None = None,
    columns: Mapping[str, Column | Sequence[Column] | None] | None = None,
    questions: Mapping[str, Column | Sequence[Column]] | None = None,
    answers: Sequence[str | int] | None = None,
    header: bool | None = None,
    id_column: Column | None = None,
    nodes_header: bool | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    sheet: str | Sequence[str] | None = None,
    nodes_sheet: str | None = None,
) -> Network:
    """Read a network from files or from other libraries' objects.

    docs/reference/input-formats.md has the formats.
    Input that could mean two networks raises an `InputError` whose ``readings`` are the options
    that give each. What was done with the input is in the network's ``notes``, and what was
    changed or left out also raises an `InputWarning`. A column is given by name, or by number
    counted from 1.

    Parameters
    ----------
    ties
        A file in any of the formats below, perhaps compressed; a graph, DataFrame or matrix; or a
        list or dict of these, one a layer.
    nodes
        A node table, as a file or DataFrame. It defines the nodes and their order.
    attribute
        A column of the node table or a vertex attribute; a list of them, for their first
        principal component; or the values themselves.
    layers
        The layers to keep, in this order; or a name for each. A name that the data have always
        keeps its own ties.
    directed
        One bool, one a layer, or a dict by layer name.
    missing, attribute_missing
        Codes for a missing pair and for a missing attribute, besides NA and the like. A dict
        gives `attribute_missing` for any columns of the node table.
    literal
        Numbers such as 99 that are ids or values, although they look like codes.
    empty_rows
        "missing" if those who name nobody did not answer, or "nobody" if they did.
    outsiders
        "drop" or "keep" those who are named, but have no row in the node table or the survey.
    spelling
        "loose" if ids that differ only in case, spaces or zeros are one node, or else "exact".
    impossible
        Codes for a pair that cannot be tied; or a Boolean matrix, or one a layer.
    match
        Whether a matrix without names follows the node table's "position" or its ids' "number".
    threshold
        Values of at least this are ties, which keep their values as ``weights``. One number, one
        a layer, or a dict by layer name.
    within
        The column that gives each node's site, such as a class or village. Ids hold inside a site,
        and pairs across sites are impossible.
    separate
        The files, sheets or objects are sites, and not layers over the same nodes. `ties` may then
        be a folder.
    site_data
        A file or DataFrame with a row a site. Its columns join the node table.
    most_nominations
        The most others that a node could name. One number, one a layer, or a dict by layer name.
    two_mode
        Ties join two kinds of node, such as people and events: a table's rows and columns, or an
        edge list's two columns. The first side's nodes come first. `nodes` may list one side.
    negative
        The layers of dislike or conflict, by name or with a bool for each. True splits signed
        values into a positive and a negative layer.
    format
        "edges", "matrix", "contacts", "stacked", "nominations", "multiplex", "konect", "graphml",
        "gexf", "gml", "pajek", "dl", "mtx", "mpx", "adjlist", "edgelist", "sif" or "json". By
        default it is recognised from the file.
    columns
        An edge list's columns, as a dict with keys among source, target, layer and value.
        Several values give a layer each, several targets are nominations, and None says that no
        column is the layer or the value.
    questions
        A survey's layers, as a dict from each name to its columns. "first:last" is a range.
    answers
        The answers to a question, from the one that means no tie to the strongest.
    sheet
        The sheet or saved object with the ties, or several, one a layer.
    header, nodes_header, id_column, encoding, separator, decimal, nodes_sheet
        Settle what a file leaves open. An error or warning names the one to set.

    Examples
    --------
    >>> net = read_network("ties.csv", nodes="people.csv", attribute="age")  # doctest: +SKIP
    """
    return published(read(**locals()))
