"""The validated network that every model takes."""

from __future__ import annotations

import copy
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from lpjmm._base.advice import either, option
from lpjmm._base.checks import finite_number, one_of, optional_seed, whole_number
from lpjmm._base.errors import InputError
from lpjmm._base.labels import some
from lpjmm._base.notes import Notes
from lpjmm._base.types import Bools, Floats, Ints, NodeId
from lpjmm._network.adjacency import as_layers, directions, unique_names
from lpjmm._network.attribute import make_attribute
from lpjmm._network.display import panel
from lpjmm._network.layer import Layer, PairSet, cells_of
from lpjmm._network.limits import ALL_PAIRS, MAX_NODES, MIN_NODES, check_size
from lpjmm._network.pair_arrays import LayerMaker, by_layer, impossible_pairs


@dataclass(frozen=True, eq=False)
class Truth:
    """What generated a simulated network. No fit reads it."""

    groups: Ints
    positions: Floats
    a: Floats
    b: Floats
    theta: Floats
    beta: float
    sigma2: float
    tau2: float
    phi: float
    mu: Floats
    kappa2: Floats
    omega: Floats
    # The extended model's terms, where they were used. Node effects are by (layer, node).
    sender: Floats | None = None
    receiver: Floats | None = None
    reciprocity: Floats | None = None
    weight_slope: Floats | None = None
    layer_positions: Floats | None = None  # by (layer, node, dim)
    layer_groups: Ints | None = None
    persistence: Floats | None = None


class Network:
    """Ties in one or more layers over one set of nodes, perhaps with a continuous attribute.

    Parameters
    ----------
    adjacency
        An (N, N) or (L, N, N) array of 1 (tie), 0 (no tie) and NaN (missing pair). A DataFrame,
        a sparse matrix or a list of them is taken too.
    attribute
        One number a node, with NaN where it is missing. A Series is matched by its index.
        Several columns are reduced to their first principal component.
    nodes, layers
        Names. By default 0, 1, ... and "layer1", "layer2", ...
    directed
        One bool, or one a layer. By default a symmetric layer is undirected.
    weights
        The ties' strengths, shaped like `adjacency`, with NaN where one is not known. Only
        `lpjmm.analyze` uses them, and only their order within a layer.
    impossible
        True for each pair that cannot be tied: one matrix, or one a layer. Such pairs are never
        fitted, predicted or simulated.
    literal
        Values of the attribute or a covariate, such as 999, that look like codes for "no answer"
        and are none. A fit refuses other such values.

    Attributes
    ----------
    adjacency, attribute, nodes, layers, directed
        As above, with ``adjacency`` always (L, N, N) and its diagonal zero.
    weights, impossible
        (L, N, N) arrays, or None if there are none. A non-tie has weight 0. A missing or
        impossible pair is NaN in ``adjacency`` and in ``weights``.
    modes, negative
        None, or each node's side in a two-mode network, 0 or 1; and for each layer, whether its
        ties are of dislike. The options of `read_network` set them.
    sites, most_nominations
        None, or each node's site; and for each layer, None or the most that a node could name.
        `read_network` sets them. Set ``sites`` to None to put all sites on one map.
    attribute_name, node_data, notes, truth
        The attribute's name, the node table if there was one, what was done with the input, and
        what generated a simulated network.

    Examples
    --------
    >>> ring = np.roll(np.eye(4), 1, axis=1)
    >>> Network(ring, attribute=[31, 45, 28, 52]).directed
    (True,)
    """

    _lists: Sequence[Layer]  # see `layers_of`
    _was_read = False
    _waves: Mapping[str, str] = {}  # by layer, where a column of the input gave them
    _at_cap: Bools | None = None  # by (layer, node)
    _tool_columns: pd.DataFrame | None = None  # a survey tool's own, which are not in `node_data`
    _taken_literally: frozenset[str] | None = None  # None in a saved fit, which was checked

    def __init__(
        self,
        adjacency: Any,
        attribute: Any = None,
        nodes: Sequence[NodeId] | None = None,
        layers: Sequence[str] | None = None,
        directed: bool | Sequence[bool] | None = None,
        *,
        weights: Any = None,
        impossible: Any = None,
        literal: Any = (),
    ) -> None:
        notes = Notes()
        self._taken_literally = frozenset(str(v).removesuffix(".0") for v in np.ravel(literal))
        ties, names = as_layers(adjacency, nodes)
        if layers is None:
            layers = [f"layer{number + 1}" for number in range(len(ties))]
        layers = tuple(map(str, unique_names("layers", layers, len(ties))))
        makers = [LayerMaker(name, names, notes) for name in layers]
        lists = [*map(LayerMaker.of_ties, makers, ties, directions(directed, len(ties)))]
        if impossible is not None:
            marks = impossible_pairs(impossible, names, len(ties))
            lists = [*map(LayerMaker.without, makers, lists, marks)]
        if weights is not None:
            strengths = by_layer("weights", weights, names, len(ties))
            lists = [*map(LayerMaker.weighted, makers, lists, strengths)]
        self._describe(dict(zip(layers, lists, strict=True)), names, attribute, notes)

    def _describe(
        self, layers: dict[str, Layer], nodes: Sequence[NodeId], attribute: Any, notes: Notes
    ) -> None:
        self._lists = list(layers.values())
        self.nodes: tuple[NodeId, ...] = tuple(nodes)
        self.layers: tuple[str, ...] = tuple(layers)
        self.directed: tuple[bool, ...] = tuple(layer.directed for layer in self._lists)
        self.attribute: Floats | None = None
        self.attribute_name: str = "attribute"
        if attribute is not None:
            self.attribute, self.attribute_name = make_attribute(attribute, self.nodes, notes)
        self.modes: Ints | None = None  # the first side's nodes come first
        self.negative: tuple[bool, ...] = (False,) * len(layers)
        self.sites: np.ndarray | None = None
        self.most_nominations: tuple[int | None, ...] = (None,) * len(layers)
        self.node_data: pd.DataFrame | None = None
        self.notes: tuple[str, ...] = tuple(notes)
        self.truth: Truth | None = None

    @classmethod
    def _of_lists(
        cls, layers: dict[str, Layer], nodes: Sequence[NodeId], attribute: Any, notes: Notes
    ) -> Network:
        network = cls.__new__(cls)
        network._describe(layers, nodes, attribute, notes)
        return network

    def _take_after(self, source: Network, nodes: Ints) -> None:
        """Where these are some `nodes` of the source: all that it knows but their table."""
        for name in ("attribute", "modes", "sites", "_at_cap"):
            if (values := getattr(source, name)) is not None:
                setattr(self, name, np.asarray(values).take(nodes, axis=-1))
        for name in ("attribute_name", "negative", "most_nominations", "_taken_literally"):
            setattr(self, name, getattr(source, name))

    def _stacked(self, matrix_of: Callable[[Layer], Any], kind: type) -> Any:
        require_matrices(self)
        size = len(self.nodes)
        return np.fromiter(map(matrix_of, self._lists), (kind, (size, size)), len(self._lists))

    @cached_property
    def adjacency(self) -> Floats:
        return self._stacked(Layer.adjacency, float)

    @cached_property
    def weights(self) -> Floats | None:
        weighted = any(layer.weights is not None for layer in self._lists)
        return self._stacked(Layer.weight_matrix, float) if weighted else None

    @cached_property
    def impossible(self) -> Bools | None:
        limited = any(not layer.possible.is_all for layer in self._lists)
        return self._stacked(lambda layer: layer.possible.ruled_out(), bool) if limited else None

    def __repr__(self) -> str:
        return f"<Network: {len(self.nodes)} nodes, layers {some(self.layers)}>"

    def __str__(self) -> str:
        first = first_side(self)
        sides = f" in two modes ({first} and {len(self.nodes) - first})" * bool(first)
        if self.sites is not None:
            sizes = pd.Series(self.sites).value_counts()
            span = " to ".join(map(str, sorted({sizes.min(), sizes.max()})))
            sides = f" in {len(sizes)} site(s) of {span}"
        lines = [f"{len(self.nodes)} nodes{sides}, {len(self.layers)} layer(s)"]
        layers = layers_of(self)
        lines += [self._layer_line(number, layer) for number, layer in enumerate(layers)]
        if self.attribute is None:
            lines.append("No attribute")
        else:
            lines.append(
                f"Attribute: {self.attribute_name}, from {np.nanmin(self.attribute):.4g} to "
                f"{np.nanmax(self.attribute):.4g}, {np.isnan(self.attribute).sum()} missing"
            )
        alone = np.ones(len(self.nodes), bool)
        for layer in layers:
            alone[np.concatenate(layer.ends)] = False
        if isolates := [self.nodes[i] for i in np.flatnonzero(alone)]:
            lines.append(f"{len(isolates)} node(s) without a tie, kept: {some(isolates)}")
        return "\n".join([*lines, *(f"Note: {note}" for note in self.notes)])

    def _repr_html_(self) -> str:
        title, *lines = str(self).split("\n")
        return panel(
            title, map(str.strip, lines), None if self.node_data is None else self.node_data.head()
        )

    def _layer_line(self, number: int, layer: Layer) -> str:
        size, first, ways = len(self.nodes), first_side(self), 2 - layer.directed
        ties, possible = len(layer.ties) // ways, layer.possible.count() // ways
        missing = layer.count_missing() // ways
        text = (
            f"  {self.layers[number]}: {'directed' if layer.directed else 'undirected'}, "
            f"{ties} {'negative ' * self.negative[number]}ties, "
            f"density {ties / max(1, possible - missing):.3f}, {missing} missing pairs"
        )
        pairs = 2 * first * (size - first) if first else size * (size - 1)
        if self.sites is not None:
            pairs = PairSet(size, pd.factorize(np.asarray(self.sites))[0]).count()
        if (ruled_out := pairs // ways - possible) > 0:
            text += f", {ruled_out} impossible pairs"
        if layer.weights is not None:
            known = np.unique(layer.weights[~np.isnan(layer.weights)])
            if len(known) > 1:
                text += f", weights from {known[0]:.4g} to {known[-1]:.4g}"
        return text

    def mask(self, share: float, seed: int | None = None) -> Self:
        """Return a copy in which `share` of each layer's pairs, chosen at random, are missing.

        Pairs that were already missing count towards the share. Both halves of an undirected
        pair go together, and a hidden tie loses its weight. Impossible pairs do not count.
        """
        if not 0 <= finite_number("share", share) < 1:
            raise InputError(f"share must be at least 0 and below 1; got {share!r}.")
        rng = np.random.default_rng(optional_seed(seed))
        if len(self.nodes) > MAX_NODES:
            raise InputError(
                f"mask hides a share of all pairs, and {len(self.nodes):,} nodes have too many to "
                f"list: its limit is {MAX_NODES:,} nodes. Mark some rows of the ties NA instead."
            )
        masked = copy.deepcopy(self)
        for name, layer, pairs, directed in zip(
            self.layers, masked.adjacency, possible_pairs(self), self.directed, strict=True
        ):
            rows, columns = np.nonzero(pairs & ~np.isnan(layer))
            keep = pairs.sum() - round(share * pairs.sum())
            if keep == 0 or keep > len(rows):
                cause = "leaves no pair" if keep == 0 else "is less than is already missing"
                raise InputError(f"A share of {share} {cause} in layer {name!r}. Change the share.")
            hidden = rng.permutation(len(rows))[keep:]
            layer[rows[hidden], columns[hidden]] = np.nan
            if not directed:
                layer[columns[hidden], rows[hidden]] = np.nan
        if masked.weights is not None:
            masked.weights[np.isnan(masked.adjacency)] = np.nan
        return masked


def layers_of(network: Network) -> Sequence[Layer]:
    """The layers as lists. Arrays come first once they exist, since users may write to them."""
    if all(vars(network).get(name) is None for name in ("adjacency", "weights", "impossible")):
        return network._lists
    none = [None] * len(network.layers)
    weights, impossible = (none if a is None else a for a in (network.weights, network.impossible))
    return list(map(Layer.with_arrays, network._lists, network.adjacency, weights, impossible))


def require_matrices(network: Network, what: str = "a matrix", instead: str = "") -> None:
    lists = (
        "A fit's edge_probabilities(pairs=...), missing_ties(top=...) and to_igraph() give lists."
    )
    size = max(len(network.nodes), MIN_NODES)  # a site may be tiny
    check_size(size, len(network.layers), what, instead or lists)


def ties_at(network: Network, ends: Ints) -> Floats:
    """`adjacency` by (layer, pair), which a large network need not build."""
    if (size := len(network.nodes)) <= ALL_PAIRS or "adjacency" in vars(network):
        return network.adjacency[:, *ends]
    return np.array([layer.outcomes(cells_of(ends, size)) for layer in layers_of(network)])


def possible_at(network: Network, ends: Ints) -> Bools:
    cells = cells_of(ends, len(network.nodes))
    if "impossible" in vars(network) and network.impossible is not None:
        return ~network.impossible[:, *ends] & (ends[0] != ends[1])
    return np.array([layer.possible.holds(cells) for layer in layers_of(network)])


def count_missing(network: Network) -> int:
    """Of the possible pairs in all layers, each counted once."""
    return sum(layer.count_missing() // (2 - layer.directed) for layer in layers_of(network))


def require_network(value: object) -> Network:
    if not isinstance(value, Network):
        raise InputError(
            f"Expected an lpjmm.Network; got {type(value).__name__}. Make one with "
            "lpjmm.Network(adjacency, attribute) or lpjmm.read_network(...)."
        )
    return value


def require_plain(network: Network, model: str) -> None:
    """For the models that know no negative ties, two modes or cap on nominations."""
    if any(network.negative) or network.modes is not None:
        what = "negative ties" if any(network.negative) else "two-mode networks"
        raise InputError(
            f"{model} is not made for {what}. Fit this network with "
            f"{either('lpjmm.analyze', 'lpjmm analyze')}."
        )
    if network._at_cap is not None:
        raise InputError(
            f"{model} knows no cap on nominations. Leave out {option('most_nominations')}, or fit "
            f"this network with {either('lpjmm.analyze', 'lpjmm analyze')}."
        )


def first_side(network: Network) -> int:
    """The number of its nodes; 0 if the network has one mode."""
    return 0 if network.modes is None else int((network.modes == 0).sum())


def same_side(modes: Ints) -> Bools:
    return modes[:, None] == modes


def positive_layers(network: Network) -> Ints:
    return np.flatnonzero(np.logical_not(network.negative))


def layer_index(network: Network, layer: int | str) -> int:
    if isinstance(layer, str):
        one_of("layer", layer, network.layers)
        return network.layers.index(layer)
    return whole_number("layer", layer, 0, len(network.layers) - 1)


def pair_cells(n_nodes: int, directed: bool) -> Bools:
    """Mark each pair of a layer once: all off-diagonal cells, or the upper triangle."""
    upper = np.triu(np.ones((n_nodes, n_nodes), dtype=bool), 1)
    return upper | upper.T if directed else upper


def possible_pairs(network: Network) -> Bools:
    """Mark each pair that can be tied once, by layer."""
    require_matrices(network)
    cells = np.array([pair_cells(len(network.nodes), one_way) for one_way in network.directed])
    return cells if network.impossible is None else cells & ~network.impossible


def without_impossible(probabilities: Floats, network: Network) -> Floats:
    return probabilities if network.impossible is None else probabilities * ~network.impossible


def require_complete_attribute(network: Network, model: str) -> None:
    if network.attribute is not None and (missing := int(np.isnan(network.attribute).sum())):
        raise InputError(
            f"{model} cannot handle missing attribute values, and {missing} node(s) lack one. Use "
            f"{either('the model', '--model')} 'lpjmm', which samples them, or leave the attribute "
            "out."
        )


def connected_parts(network: Network, among: Sequence[int] = ()) -> Ints:
    """A label from 0 for each node, shared by those that these layers, or else all positive
    ones, hold together."""
    layers, size = layers_of(network), len(network.nodes)
    ends = np.hstack([layers[number].ends for number in among or positive_layers(network)])
    return connected_components(
        sparse.csr_array((np.ones(len(ends.T)), ends), (size, size)), False
    )[1]
