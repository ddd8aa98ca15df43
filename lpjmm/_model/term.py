"""What a term of the model must say about itself. The terms are in `terms/`."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, NamedTuple, Self, TypeVar

import numpy as np

from lpjmm._base.types import Floats, Ints
from lpjmm._model.contrasts import Contrast
from lpjmm._model.covariates import Covariate
from lpjmm._model.layer_times import LayerTimes
from lpjmm._model.predictor import Product
from lpjmm._model.settings import Settings
from lpjmm._network.network import Network
from lpjmm._network.sites import Site

Draw = dict[str, Floats]  # or many, along a first axis
Adds = Callable[[Draw], Iterable[Product]]
# A contrast, and its coefficient by (draw, layer). NaN marks a layer that lacks it.
Row = tuple[Contrast, Floats]
_Kind = TypeVar("_Kind", bound="Term")


class Start(NamedTuple):
    """On the scale that Stan samples, with a rough conditional variance."""

    value: Any
    variance: Any


@dataclass(frozen=True, eq=False)
class Guess:
    """What a chain knows when it starts: Stan's data, and the layout that its search found."""

    data: dict[str, Any]
    rng: np.random.Generator
    u: Floats
    a: Floats
    b: Floats
    theta: Floats
    departures: Floats | None
    mixture: dict[str, Floats]
    process: Floats  # beta, sigma2, tau2 and phi, unbounded
    activity: Floats  # by (node, role), from the numbers of ties
    by_layer: Floats  # the variance of a mean over a layer's ties
    per_node: Floats  # what a layer tells of one node, as a precision
    site_levels: Floats  # by (layer, site), what its density adds to the predictor

    @cached_property
    def tie_lengths(self) -> Floats:
        """Each layer's mean."""
        (layer, source, target), n_layers = self.data["ties"][:, :3].T - 1, len(self.a)
        maps = self.u + (np.zeros((n_layers, 1, 1)) if self.departures is None else self.departures)
        lengths = np.linalg.norm(maps[layer, source] - maps[layer, target], axis=1)
        ties = np.bincount(layer, None, n_layers)
        return np.bincount(layer, lengths, n_layers) / np.maximum(ties, 1)


class Words(NamedTuple):
    """How a methods paragraph gives a user's name, flagged layers, a reference and a normal."""

    name: Callable[[str], str]
    layers: Callable[[Any], str]
    cite: Callable[[str], str]
    normal: Callable[[float], str]


@dataclass(frozen=True, eq=False)
class Term:
    """Stan's one program has every term, so `data` and `start` serve an absent one too."""

    network: Network
    settings: Settings  # read no size or length of a run from it: `Terms.with_run` changes those
    columns: tuple[Covariate, ...]  # the attribute, if there is one, and the covariates
    sites: tuple[Site, ...] = ()  # in a fit by site
    site_columns: tuple[Covariate, ...] = ()  # with a value for each of those
    whole: "Term | None" = None  # the study's, if this is one site's

    parameters: ClassVar[dict[str, tuple[str, ...]]] = {}  # the dimensions of each in a fit
    priors: ClassVar[
        dict[str, float]
    ] = {}  # data of Stan. docs/reference/model.md gives the reasons

    def sibling(self, kind: type[_Kind]) -> _Kind:
        return kind(self.network, self.settings, self.columns, self.sites, self.site_columns)

    def in_site(self, site: Site) -> Self:
        columns = tuple(column.among(site.nodes) for column in self.columns)
        return type(self)(site.network, self.settings, columns, whole=self)

    @cached_property
    def parts(self) -> list[Self]:
        """The same term in each site, in Stan's order. One network is a single site."""
        return [*map(self.in_site, self.sites)] or [self]

    @cached_property
    def places(self) -> Ints:
        """Each node's place in Stan's data."""
        nodes = [site.nodes for site in self.sites] or [np.arange(len(self.network.nodes))]
        return np.concatenate(nodes).argsort()

    @cached_property
    def site_of(self) -> Ints:
        sizes = [len(part.network.nodes) for part in self.parts]
        return np.repeat(range(len(sizes)), sizes)[self.places]

    @cached_property
    def times(self) -> LayerTimes:
        return LayerTimes(self.network, self.settings)

    @cached_property
    def versions(self) -> list[tuple[Covariate, ...]]:
        """The columns; for each layer, if some change by wave."""
        count = max((len(column.by_layer) for column in self.columns), default=0)
        return [tuple(one.in_layer(n) for one in self.columns) for n in range(count or 1)]

    @property
    def is_present(self) -> bool:
        return True

    @property
    def is_symmetric(self) -> bool:
        """Whether it treats the two directions of a pair alike."""
        return True

    def data(self) -> dict[str, Any]:
        return {}

    @staticmethod
    def start(guess: Guess) -> dict[str, Any]:
        """A `Start` for each of the program's parameters that it owns, and for each part that it
        adds to the packed vector. Any other entry is tuning, and goes to Stan as data."""
        return {}

    def named(self, chain: Draw) -> Draw:
        """Its `parameters`, from the program's output."""
        return {name: chain[name] for name in self.parameters if name in chain}

    def labels(self) -> dict[str, Any]:
        """The names along dimensions of its own."""
        return {}

    def adds_to_pairs(self, ends: Ints, typical: bool) -> Adds:
        """From a draw to what the predictor gains by (layer, pair), or for an average pair."""
        return lambda draw: ()

    def adds_at_most(self, draw: Draw) -> Floats | float:
        """By (layer, node). A pair, or an average one, gains no more than the sum for its nodes."""
        return 0

    def adds_to_roles(self, draw: Draw) -> Floats | float:
        """What the predictor gains by (node, role)."""
        return 0

    def rows(self, draws: Draw) -> Iterable[Row]:
        """Those of `effects()`."""
        return ()

    def shifts(self, draw: Draw, ends: Ints, width: int) -> Iterable[list[Floats]]:
        """For each row, what the predictor gains from its contrast's start and from its end. The
        first `width` pairs suffice if their reverses gain the same."""
        return ()

    def additions(self, words: Words) -> Iterable[str]:
        """For a methods paragraph: what it adds to the paper's model."""
        return ()

    def prior_phrases(self, words: Words) -> Iterable[str]:
        return ()

    def row_name(self, name: str, aside: str) -> str:
        """A column may have taken the name."""
        return f"{name} ({aside})" if any(one.name == name for one in self.columns) else name
