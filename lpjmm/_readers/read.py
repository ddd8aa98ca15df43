"""The readers parse each source, and the gate examines what they propose."""

from dataclasses import replace
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any

from lpjmm._base.checks import one_of
from lpjmm._base.errors import InputWarning, Reading
from lpjmm._base.notes import Notes, warn
from lpjmm._network.network import Network
from lpjmm._readers.content.source import Source
from lpjmm._readers.content.unpacking import open_file
from lpjmm._readers.gate.examine import examine
from lpjmm._readers.gate.readings import only_reading
from lpjmm._readers.node_tables import node_sources
from lpjmm._readers.options import Options
from lpjmm._readers.sources import FORMATS, Given, is_path, open_sources, read_sources


def read(ties: Any, nodes: Any, attribute: Any, **given: Any) -> Network:
    encoding = given["encoding"]
    one_of("format", given["format"], (None, *FORMATS))
    Options.of(given)  # a wrong option is refused before any file is opened
    sources = open_sources(ties, encoding)
    if is_path(nodes):
        nodes = open_file(Path(nodes), encoding, for_nodes=True)
    elif nodes is None:
        nodes = node_sources.accompanying_nodes(sources[0][1])
    network, warnings = only_reading(partial(_read, sources, nodes, attribute), given)
    for text in warnings:
        warn(text, InputWarning)
    return network


def _read(
    sources: list[Given], nodes: Any, attribute: Any, given: Reading
) -> tuple[Network, list[str]]:
    options, notes, people = Options.of(given), Notes(quiet=True), None
    files = [source for _, source, _ in sources] + [nodes] * isinstance(nodes, Source)
    for file in files:
        file.unused.clear()
    if nodes is not None:
        people = node_sources.given_table(nodes, attribute, options)
        if columns := people.id_columns():
            options = replace(options, known_ids=[*dict.fromkeys(chain(*columns))])
        if people.group_columns:
            options = replace(options, grouped_nodes=True, ids_restart=people.ids_restart)
    proposed = read_sources(sources, options)
    for file in files:
        file.report(notes)
    return examine(proposed, people, attribute, options, notes), notes.held
