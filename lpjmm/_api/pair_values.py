"""A matrix with a number for each pair, such as distances between desks."""

from pathlib import Path

import numpy as np

from lpjmm._base.errors import Doubt, InputError
from lpjmm._base.labels import some
from lpjmm._base.notes import Notes
from lpjmm._base.types import Floats
from lpjmm._network.network import Network
from lpjmm._readers.content.unpacking import open_file
from lpjmm._readers.formats import matrices
from lpjmm._readers.gate.values import with_numbers
from lpjmm._readers.node_tables.matching import match_ids
from lpjmm._readers.options import Options
from lpjmm._readers.tables.table import read_tables


def read_pair_values(path: Path, network: Network, notes: Notes) -> Floats:
    """In the order of the network's nodes, with NaN for an empty cell."""
    nodes, options = list(map(str, network.nodes)), Options(missing=("",), header=True)
    try:
        (table,) = read_tables(file := open_file(path), (), options).values()
        (layer,) = matrices.read(matrices.with_row_names_first(table), options)
        layer = with_numbers(layer, options, notes)
    except Doubt as doubt:  # the options that would settle it are those of the ties
        raise InputError(f"{doubt.cause} Give one square of numbers, with the ids.") from None
    file.report(notes)
    places = match_ids(layer.ids, nodes)[0]
    odd = [node for node, place in zip(layer.ids, places, strict=True) if place is None]
    if odd := odd + [nodes[place] for place in sorted({*range(len(nodes))}.difference(places))]:
        raise InputError(f"{path} must name each node once, but differs at {some(odd)}. Fix it.")
    matrix = np.zeros((len(nodes), len(nodes)))
    matrix[*np.array(places)[layer.ends].T] = layer.values
    return matrix
