"""What the communities are: their ties, and the columns that set them apart."""

import numpy as np
import pandas as pd

from lpjmm._base.types import Floats, Ints
from lpjmm._communities.communities import Communities
from lpjmm._model.covariates import as_series
from lpjmm._model.terms import Terms
from lpjmm._network.columns import attribute_column, described_columns, free_name, is_numeric
from lpjmm._network.network import Network, layers_of
from lpjmm._network.unobserved import Tallies, tie_tallies
from lpjmm._observed.observed import observed
from lpjmm._summaries.column_strength import Association, association, indicators, with_groups

_LEVEL = 0.01  # of the tests of all columns together
_MOST_CATEGORIES = 200


def columns_of(terms: Terms) -> dict[str, pd.Series]:
    """The node table, with the covariates that were given as values."""
    by_node = [covariate for covariate in terms.covariates if covariate.kind != "pairs"]
    columns = described_columns(terms.network, {one.name: one.kind for one in by_node})
    return columns | {one.name: as_series(one) for one in by_node if one.name not in columns}


def placed_columns(terms: Terms, found: Communities) -> dict[str, pd.Series]:
    return of_nodes(columns_of(terms), found.placed)


def of_nodes(columns: dict[str, pd.Series], nodes: Ints) -> dict[str, pd.Series]:
    return {name: one.iloc[nodes].reset_index(drop=True) for name, one in columns.items()}


def distinctions(terms: Terms, found: Communities, positions: Floats) -> pd.DataFrame:
    """A row a column, most distinctive first: how strongly it follows the communities
    (``between``) and the positions inside them (``within``), and whether each is beyond chance.

    The positions were fitted to the model's own columns, so ``within`` is not found for those.
    """
    columns, rows = placed_columns(terms, found), {}
    partition, positions = found.partition, positions[found.placed]
    modelled = {attribute_column(terms.network, columns_of(terms))}
    modelled |= {one.name for one in terms.covariates}
    for name, column in columns.items():
        known = column.notna().to_numpy()
        between = within = Association(0.0, 1.0)
        if known.any() and (is_numeric(column) or column.nunique() <= _MOST_CATEGORIES):
            values = column[known]
            design = np.c_[values] if is_numeric(column) else indicators(values.cat.codes)
            between = with_groups(design, partition[known])
            within = association(design, positions[known], partition[known])
        if name in modelled:
            within = Association(np.nan, 1.0)
        clear = (test.p_value < _LEVEL / len(columns) for test in (between, within))
        rows[name] = (between.strength, within.strength, *clear)
    kinds = {"between": float, "within": float, "between_is_clear": bool, "within_is_clear": bool}
    table = pd.DataFrame([*rows.values()], pd.Index([*rows], object, name="column"), [*kinds])
    return table.astype(kinds).sort_values(["between", "within"], ascending=False, kind="stable")


def profile(network: Network, columns: dict[str, pd.Series], found: Communities) -> pd.DataFrame:
    """`columns` are of the placed nodes."""
    partition, sizes = found.partition, np.bincount(found.partition)
    table = {"size": sizes, "certainty": np.bincount(partition, found.certainty) / sizes}
    if network.modes is not None:
        second = np.bincount(partition, network.modes[found.placed]).astype(int)
        table |= {"size[first side]": sizes - second, "size[second side]": second}
    table |= densities(network, found)
    for name in columns:
        shown = free_name(name, ["community", *table])
        table[shown], shares = typical_values(columns[name], partition)
        if shares is not None:
            table[free_name(f"share[{shown}]", table)] = shares
    return pd.DataFrame(table, pd.Index(found.numbers, name="community")).sort_index()


def typical_values(column: pd.Series, partition: Ints) -> tuple[np.ndarray, Floats | None]:
    """By community, a number's mean, or a category's commonest value and that value's share."""
    if is_numeric(column):
        return column.groupby(partition).mean().to_numpy(), None
    counts = np.zeros((partition.max(initial=-1) + 1, len(column.cat.categories) + 1))
    np.add.at(counts, (partition, column.cat.codes.to_numpy() + 1), 1)
    counts[:, 0] = 0  # the gaps
    labels = np.array([None, *column.cat.categories], object)
    with np.errstate(invalid="ignore"):
        return labels[counts.argmax(axis=1)], counts.max(axis=1) / counts.sum(axis=1)


def densities(network: Network, found: Communities) -> dict[str, Floats]:
    """The share of observed pairs that are tied, inside each community and across its border."""
    shares: dict[str, Floats] = {}
    with np.errstate(invalid="ignore"):
        for name, (ties, pairs) in zip(network.layers, _tallies(network, found), strict=True):
            shares[f"density_within[{name}]"], shares[f"density_between[{name}]"] = ties / pairs
    return shares


def pooled_densities(network: Network, found: Communities) -> tuple[float, float]:
    """The same over all cohesive layers and communities."""
    ties, pairs = _tallies(network, found)[observed(network).cohesive].sum(axis=(0, 3))
    with np.errstate(invalid="ignore"):
        return ties[0] / pairs[0], ties[1] / pairs[1]


def _tallies(network: Network, found: Communities) -> Floats:
    """By (layer, ties or observed pairs, inside or across its border, community)."""
    labels, rows = found.for_all(found.partition, len(network.nodes), -1), []
    for layer in layers_of(network):
        ties, pairs = tie_tallies(layer, labels), Tallies.of(layer, labels)
        sums = [
            (ties.diagonal(), ties.sum(axis=0) + ties.sum(axis=1)),
            (pairs.within(), pairs.sums(0) + pairs.sums(1)),
        ]
        rows.append([(inside, both_ways - 2 * inside) for inside, both_ways in sums])
    return np.array(rows)[..., : found.count]
