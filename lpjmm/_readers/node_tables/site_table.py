"""A table with a row a site, whose columns every node of the site gets."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from lpjmm._base.advice import option
from lpjmm._base.errors import InputError
from lpjmm._base.labels import some
from lpjmm._base.notes import Notes
from lpjmm._network.columns import as_text, held_columns
from lpjmm._network.network import Network
from lpjmm._network.sites import site_codes
from lpjmm._readers.content.source import Source
from lpjmm._readers.node_tables.matching import match_ids
from lpjmm._readers.node_tables.node_sources import given_table
from lpjmm._readers.node_tables.nodes import NodeTable
from lpjmm._readers.options import Options


def add_site_columns(network: Network, given: Any, options: Options, notes: Notes) -> None:
    if network.sites is None:
        raise InputError(
            f"The option {option('site_data')} needs sites. Set {option('within')} or "
            f"{option('separate')} too."
        )
    if not isinstance(given, Source | pd.DataFrame):
        raise InputError(f"site_data must be a file or a DataFrame; got {given!r}.")
    names, codes = site_codes(network)
    own = Options(within=options.within, nodes_header=True, decimal=options.decimal)
    table = given_table(given, None, own)
    table = replace(table, options=replace(own, attribute_missing=_codes(table, options)))
    keys, places = _matched(table, names)
    if lacking := [names[site] for site in sorted({*range(len(names))} - {*places})]:
        raise InputError(
            f"The table of sites has no row for {some(lacking)}. Give it a row a site, with a "
            f"column that names it as the network does: {some(names, 3)}."
        )
    if extra := places.count(None):
        notes.warn(f"{extra} row(s) of the table of sites are of no site, and were left out.")
    frame = table.frame([]).set_axis(pd.array(places, "Int64"))
    frame = frame.iloc[:, [n for n in range(frame.shape[1]) if n not in keys]]
    held, added = held_columns(network), []
    for name, column in frame.items():
        by_site = column.groupby(level=0)
        if varying := [names[site] for site, count in by_site.nunique().items() if count > 1]:
            raise InputError(
                f"The table of sites gives {some(varying)} several values of {name!r}. Keep one "
                "row a site, or move the column to the node table."
            )
        values = by_site.first().iloc[codes].reset_index(drop=True)
        if name in held:
            _require_agreement(name, values, held[name], network)
        added.append(values.set_axis(pd.Index(network.nodes, name="node")))
    before = [] if network.node_data is None else [network.node_data]
    before = [one.drop(columns=frame.columns, errors="ignore") for one in before]
    network.node_data = pd.concat([*before, *added], axis=1) if added else network.node_data


def _codes(table: NodeTable, options: Options) -> tuple[str, ...]:
    return tuple(one for one in options.attribute_missing if one.rpartition("=")[0] in table.names)


def _matched(table: NodeTable, names: list[str]) -> tuple[tuple[int, ...], list[int | None]]:
    """The columns that name the sites, and each row's site."""

    def candidates() -> Iterator[tuple[tuple[int, ...], list[str]]]:
        if labels := table.groups():
            yield table.group_columns, labels
        else:
            yield from (((n,), table.table.column(n)) for n in range(len(table.names)))

    found = {keys: match_ids(labels, names)[0] for keys, labels in candidates()}
    return max(found.items(), key=lambda item: len({*item[1]} - {None}))


def _require_agreement(name: str, of_sites: pd.Series, held: pd.Series, network: Network) -> None:
    first, second = (as_text(one).astype(object) for one in (of_sites, held))
    if odd := [network.nodes[n] for n in np.flatnonzero(second.notna() & (first != second))]:
        raise InputError(
            f"{name!r} is a column of the sites, but the node table gives {some(odd)} another "
            "value than their site has. Correct it, or rename one of the two columns."
        )
