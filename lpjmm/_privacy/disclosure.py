"""The one rule for what a file may hold, and a fit's network cut down to that."""

import copy
import os
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd

from lpjmm._base.advice import option
from lpjmm._base.errors import InputError
from lpjmm._base.labels import by_node, some
from lpjmm._base.types import Ints
from lpjmm._model.covariates import as_series
from lpjmm._model.terms import Terms
from lpjmm._network.columns import held_columns, is_the_ids
from lpjmm._network.network import Network
from lpjmm._privacy import named
from lpjmm._privacy.identifiers import Identifiers, tells_all_apart
from lpjmm._privacy.key import Key, key_for
from lpjmm._privacy.redaction import redacted

_MOST_LISTED = 60


@dataclass(frozen=True)
class Disclosure:
    """What a fit may write besides the model's own columns."""

    described: tuple[str, ...] | None = None  # None if the user has not said
    key: Key | None = None  # if the ids have yet to be replaced
    pseudonymous: bool = False  # if they have been
    withheld: int = 0  # the columns that the node table once had, and has no more

    def advice(self) -> list[str]:
        if self.key is None:
            return []
        return [f"The key to the pseudonyms is {self.key.path}. Keep it apart from the results."]


@dataclass(frozen=True)
class Choice:
    """Columns of the node table. `identifying` are those left out for the pseudonyms' sake."""

    kept: list[str]
    left_out: list[str]
    identifying: list[str]

    def advice(self) -> list[str]:
        sentences = []
        if others := [name for name in self.left_out if name not in self.identifying]:
            sentences.append(
                f"The files leave out the column(s) {some(others, _MOST_LISTED)}. To add some, "
                f"name them in the option {option('describe')}; 'all' adds all."
            )
        if self.identifying:
            sentences.append(
                f"The files leave out the column(s) {some(self.identifying, _MOST_LISTED)}, "
                "which would undo the pseudonyms."
            )
        return sentences


def plan(terms: Terms, describe: Any, pseudonyms: Any) -> tuple[Disclosure, Choice]:
    """Before sampling, so that a mistake costs no time, and no result ever lacks its key."""
    is_path = isinstance(pseudonyms, str | os.PathLike)
    if not is_path and not pd.api.types.is_bool(pseudonyms):
        raise InputError(
            f"pseudonyms must be True, False or a file name for the key; got {pseudonyms!r}."
        )
    described = None if describe is None else tuple(named.names_in(describe))
    choice = _choose(terms, described or (), 0, is_path or pseudonyms)
    if not (is_path or pseudonyms):
        return Disclosure(described), choice
    key = key_for(terms.network.nodes, Path(pseudonyms) if is_path else None)
    return Disclosure(described, key), choice


def choose(terms: Terms, disclosure: Disclosure, describe: Any = None) -> Choice:
    """`describe` adds to the columns that were named before."""
    names = (*(disclosure.described or ()), *named.names_in(describe))
    return _choose(terms, names, disclosure.withheld, disclosure.key is not None)


def _choose(terms: Terms, names: tuple[str, ...], withheld: int, hides_ids: bool) -> Choice:
    network, own = terms.network, [column.name for column in terms.own]
    held = held_columns(network)
    named.require_held(names, [*dict.fromkeys([*held, *own])], withheld)
    kept = named.modelled_columns(terms, held) | {*names} & held.keys()
    rest = [name for name in held if name not in kept]
    identifying = []
    if hides_ids:
        ids = Identifiers(network.nodes)
        _require_none_in_the_model(
            terms, ids, [(name, held[name]) for name in held if name in kept]
        )
        identifying = [
            name
            for name in rest
            if tells_all_apart(held[name]) or ids.are_given_away_by(name, held[name])
        ]
    if named.ALL in names and named.ALL not in held:
        kept |= {*rest} - {*identifying}
    # Nothing is lost with a copy of the ids.
    lost = [name for name in rest if name not in kept and not is_the_ids(held[name], network)]
    return Choice(
        [name for name in held if name in kept],
        lost,
        [name for name in lost if name in identifying],
    )


def require_no_ids(ids: Identifiers, columns: list[tuple[str, pd.Series]]) -> None:
    if found := {name: None for name, column in columns if ids.are_given_away_by(name, column)}:
        raise InputError(
            f"The column(s) {some([*found])} hold the nodes' ids, which would undo "
            "the pseudonyms. Leave them out, or recode them."
        )


def _require_none_in_the_model(
    terms: Terms, ids: Identifiers, columns: list[tuple[str, pd.Series]]
) -> None:
    require_no_ids(
        ids, columns + [(one.name, as_series(one)) for one in terms.own if one.kind != "pairs"]
    )
    titles = [*terms.network.layers, *(one.name for one in terms.covariates)]
    if naming := [title for title in titles if ids.occur_in([title])]:
        raise InputError(
            f"The name(s) {some(naming)} hold a node's id, which would undo the pseudonyms. Rename "
            f"them; for layers, use the option {option('layers')}."
        )


def restricted(
    terms: Terms, disclosure: Disclosure, choice: Choice, source: Network, order: Ints
) -> tuple[Terms, Disclosure]:
    """`terms` with the chosen columns of `source`, and its notes as far as they quote nothing else.
    Under pseudonyms, `terms` have those already, with the nodes of `source` in that `order`."""
    network = copy.copy(terms.network)
    network.node_data = None
    if choice.kept:
        table = by_node("the node table", source.node_data, source.nodes)
        table = table.set_axis([*held_columns(source)], axis=1)[choice.kept]
        network.node_data = table.iloc[order].set_axis(pd.Index(network.nodes, name="node"))
    shown = [*network.layers, *choice.kept, *(one.name for one in terms.own), *network.nodes]
    shown += [] if network.sites is None else [*set(network.sites)]
    network.notes = redacted(source.notes, shown, source.nodes if disclosure.key else ())
    after = Disclosure(
        tuple(choice.kept),
        pseudonymous=disclosure.pseudonymous or disclosure.key is not None,
        withheld=disclosure.withheld + len(choice.left_out),
    )
    return replace(terms, network=network), after
