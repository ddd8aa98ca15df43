"""Each source is parsed and then examined; after a doubt, once more for each of its readings."""

import hashlib
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from lpjmm._base.checks import one_of
from lpjmm._base.errors import Doubt, InputError, InputWarning, Reading
from lpjmm._base.notes import Notes, warn
from lpjmm._network.network import Network, layers_of
from lpjmm._readers.content.source import Source
from lpjmm._readers.content.unpacking import open_file
from lpjmm._readers.gate.examine import examine
from lpjmm._readers.gate.sites import propose_within, site_notes
from lpjmm._readers.node_tables import node_sources
from lpjmm._readers.node_tables.site_table import add_site_columns
from lpjmm._readers.options import CODE_LISTS, Options, codes
from lpjmm._readers.sources import (
    FORMATS,
    Given,
    is_path,
    open_sources,
    read_sources,
    with_folders_opened,
)

Read = Callable[[Reading], tuple[Network, list[str]]]  # a network, and the warnings on it

_MOST_COMMANDS = 12  # once that many are foreseen, further doubts get their likeliest reading
_MOST_DOUBTS = 10
_LISTS = (*CODE_LISTS, "within")


def read(ties: Any, nodes: Any, attribute: Any, site_data: Any, **given: Any) -> Network:
    encoding = given["encoding"]
    one_of("format", given["format"], (None, *FORMATS))
    Options.of(given)  # a wrong option is refused before any file is opened
    if given["separate"]:
        ties = with_folders_opened(ties, [one for one in (nodes, site_data) if is_path(one)])
    sources = open_sources(ties, encoding)
    if is_path(nodes):
        nodes = open_file(Path(nodes), encoding, for_nodes=True)
    elif nodes is None:
        nodes = node_sources.accompanying_nodes(sources[0][1])
    network, warnings = only_reading(partial(_read, sources, nodes, attribute), given)
    notes = Notes(network.notes, quiet=True)
    if is_path(site_data):
        site_data = open_file(Path(site_data), encoding, for_nodes=True)
    if site_data is not None:
        add_site_columns(network, site_data, Options.of(given), notes)
    if network.sites is not None:
        for text in site_notes(network):
            notes.say(text)
    elif network.node_data is not None:
        propose_within(network, dict(network.node_data.items()), notes)
    network.notes = tuple(notes)
    for text in warnings + notes.held:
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
    if not (proposed := read_sources(sources, options)):
        raise InputError(f"{files[0].name} holds no ties. Check the file.")
    for file in files:
        file.report(notes)
    return examine(proposed, people, attribute, options, notes), notes.held


class _Outcome(NamedTuple):
    causes: tuple[str, ...]
    meanings: tuple[str, ...]
    options: Reading
    result: tuple[Network, list[str]] | InputError


def only_reading(read: Read, given: Reading) -> tuple[Network, list[str]]:
    """What `read` gives if all readings agree. Otherwise a doubt with all that work."""
    outcomes = list(_outcomes(read, given, (), (), 1))
    causes, meanings, _, result = outcomes[0]
    if not causes:
        if isinstance(result, InputError):
            raise result
        return result
    prints = [isinstance(o.result, tuple) and _fingerprint(o.result[0]) for o in outcomes]
    if not any(prints):
        raise InputError(f"{causes[0]} If {meanings[0]}, that is not all: {result}")
    if len(prints) > 1 and len(set(prints)) == 1 and not isinstance(result, InputError):
        return result
    distinct = [o for n, o in enumerate(outcomes) if prints[n] and prints[n] not in prints[:n]]
    raise Doubt(
        " ".join(dict.fromkeys(cause for outcome in distinct for cause in outcome.causes)),
        {
            ", and ".join(outcome.meanings): {
                name: value for name, value in outcome.options.items() if value is not given[name]
            }
            for outcome in distinct
        },
    )


def _outcomes(
    read: Read, options: Reading, causes: tuple[str, ...], meanings: tuple[str, ...], foreseen: int
) -> Iterator[_Outcome]:
    try:
        result: Any = read(options)
    except InputError as error:
        result = error.with_traceback(None)  # which would keep all that was read
    if isinstance(result, Doubt) and result.settled:
        yield from _outcomes(read, merged(options, result.options), causes, meanings, foreseen)
    elif isinstance(result, Doubt) and (result.cause in causes or len(causes) == _MOST_DOUBTS):
        yield _Outcome(causes, meanings, options, InputError(result.cause))
    elif isinstance(result, Doubt):
        choices = [item for item in result.choices.items() if _agree(options, item[1])]
        if not (choices := choices[: max(1, _MOST_COMMANDS // foreseen)]):
            yield _Outcome(causes, meanings, options, InputError(result.cause))
        for meaning, more in choices:
            so_far = (*causes, result.cause), (*meanings, meaning)
            yield from _outcomes(read, merged(options, more), *so_far, foreseen * len(choices))
    else:
        yield _Outcome(causes, meanings, options, result)


def _agree(given: Any, more: Any) -> bool:
    """Whether options add to those given, and contradict none."""
    if isinstance(given, Mapping) and isinstance(more, Mapping):
        return all(name in _LISTS or _agree(given.get(name), more[name]) for name in more)
    return given is None or given == more or isinstance(more, Mapping)


def merged(options: Reading, more: Reading) -> Reading:
    """As repeated flags are: lists of codes and dicts grow, and the rest is set."""
    joined = dict(options)
    for name, value in more.items():
        if name in _LISTS:
            value = [*dict.fromkeys([*codes(options[name]), *codes(value)])]
        elif isinstance(value, Mapping) and isinstance(options[name], Mapping):
            value = {**options[name], **value}
        joined[name] = value
    return joined


def _fingerprint(network: Network) -> bytes:
    digest = hashlib.sha256(repr((network.nodes, network.directed, network.negative)).encode())
    parts: list[Any] = [network.attribute]
    for layer in layers_of(network):
        parts += [layer.ties, layer.weights, layer.missing, layer.silent, layer.unseen]
        parts.append(layer.possible.count())
    for part in parts:
        digest.update(b"|" if part is None else np.asarray(part).tobytes() + b"|")
    return digest.digest()
