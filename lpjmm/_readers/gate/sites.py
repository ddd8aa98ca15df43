"""What the sites of a study are like: those with nothing to tell, and those not yet declared."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from lpjmm._base.advice import option
from lpjmm._base.labels import some
from lpjmm._base.notes import Notes
from lpjmm._network.network import Network, connected_parts, layers_of
from lpjmm._network.sites import site_codes

_BY_CHANCE = 1e-6  # that no tie would cross a column's values


def site_notes(network: Network) -> Iterator[str]:
    """Small and empty sites are kept, and counted."""
    names, codes = site_codes(network)
    sizes = np.bincount(codes)
    ties = sum(np.bincount(codes[one.ends[0]], None, len(names)) for one in layers_of(network))
    for marked, what in ((sizes == 1, "one node"), ((sizes > 1) & (ties == 0), "no tie")):
        if found := [names[site] for site in np.flatnonzero(marked)]:
            yield f"{len(found)} site(s) have {what}, and so no communities: {some(found)}."


def propose_within(network: Network, columns: Mapping[str, pd.Series], notes: Notes) -> None:
    """Of the columns that no tie crosses, the one with the most values."""
    parts = connected_parts(network, range(len(network.layers)))
    has_tie, found = np.bincount(parts)[parts] > 1, {}
    if len(tied_parts := np.unique(parts[has_tie])) < 2:
        return
    for name, column in columns.items():
        codes = pd.factorize(column)[0]
        shares = np.bincount(codes[has_tie] + 1)[1:] / has_tie.sum()
        is_closed = len(np.unique([parts[has_tie], codes[has_tie]], axis=1).T) == len(tied_parts)
        chance = (shares @ shares) ** (has_tie.sum() - len(tied_parts))
        if is_closed and codes.min() >= 0 and (shares > 0).sum() > 1 and chance < _BY_CHANCE:
            found[name] = codes.max() + 1
    if found:
        name = max(found, key=found.__getitem__)
        notes.say(
            f"No tie joins nodes that differ in {name!r}. If its {found[name]} values are sites, "
            f"such as classes or villages, name it in the option {option('within')}."
        )
