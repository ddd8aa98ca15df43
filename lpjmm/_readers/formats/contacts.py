"""Contact lists in the shape of SocioPatterns: a time, and the two who met."""

from lpjmm._base.errors import Doubt
from lpjmm._network.limits import MIN_NODES
from lpjmm._readers.formats.edges import listed
from lpjmm._readers.options import Options
from lpjmm._readers.raw import RawLayer
from lpjmm._readers.tables.cells import are_moments, is_number, overlap
from lpjmm._readers.tables.edge_header import named_header, split_header, with_uncommented_header
from lpjmm._readers.tables.table import Table
from lpjmm._readers.vocabulary import is_time

_MOST_LAYERS = 50  # more values than this in the first column are times


def fits(table: Table, options: Options) -> bool:
    """Whether the second and third columns hold the same nodes, and the first does not."""
    if options.columns or options.header or not 3 <= table.width <= 6:
        return False
    body = table.after(table.title_length())
    times, one, other = (set(body.column(index)) for index in range(3))
    if not (all(map(is_number, times)) or are_moments(times)):
        return False
    if table.width > 4 and len(body.rows) <= table.width + 1:
        return False  # it may be a matrix
    nodes, shared = one | other, overlap(one, other)
    if times.isdisjoint(nodes):
        alike = shared >= 0.2 and len(nodes) >= MIN_NODES
    else:  # source, target and weight may all be small numbers
        alike = shared >= max(0.4, 2 * overlap(times, one)) and len(one & other) >= MIN_NODES
    if not alike or (times <= nodes and options.threshold is not None):
        return False
    return named_header(with_uncommented_header(table, options), options) is None


def read(table: Table, options: Options) -> list[RawLayer]:
    _, table = split_header(table, options)
    table.require_width(max(table.width, 3))
    times = set(table.column(0))
    few = len(times) <= min(_MOST_LAYERS, len(table.rows) / 2) and max(map(len, times)) < 5
    named = is_time((table.with_commented_header() or table).rows[0][0])
    if few and not (options.format or named):
        raise Doubt(
            f"{table.name} seems to have its nodes in columns 2 and 3.",
            {
                "column 1 is a time": {"format": "contacts"},
                "column 1 is a layer": {"format": "multiplex"},
                "the nodes are in columns 1 and 2": {
                    "columns": {"source": 1, "target": 2, "value": 3}
                },
            },
        )
    if table.width > 3:
        table.source.skip("the columns after the third")
    layer = listed(table, {}, (1, 2), options)
    layer.layout = "contacts (time, node, node), which add up and have no direction"
    layer.contacts, layer.directed, layer.assumed = True, False, True
    return [layer]
