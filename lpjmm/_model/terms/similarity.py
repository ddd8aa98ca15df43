"""Effects of two nodes' likeness in the attribute (b) and in each covariate (g)."""

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any

import numpy as np

from lpjmm._base.types import Floats, Ints
from lpjmm._model.contrasts import Contrast, of_similarity
from lpjmm._model.covariates import Covariate
from lpjmm._model.predictor import Product
from lpjmm._model.term import Adds, Draw, Guess, Row, Start, Term, Words
from lpjmm._model.terms.attribute import attribute_in, attribute_scale

_FORMS = {"number": "difference in", "category": "sharing", "pairs": "the pair's"}


class Similarity(Term):
    parameters = {"b": ("layer",), "g": ("layer", "covariate")}

    @cached_property
    def covariates(self) -> tuple[Covariate, ...]:
        """Those that compare two nodes. One side's own columns do not."""
        return tuple(one for one in self.columns[self._has_x :] if one.is_paired)

    @cached_property
    def paired(self) -> tuple[Covariate, ...]:
        """With the attribute, in the order of their slopes."""
        return *self.columns[: self._has_x], *self.covariates

    @cached_property
    def _contrasts(self) -> list[Contrast]:
        return [*map(of_similarity, self.paired)]

    @property
    def _has_x(self) -> int:
        return int(self.network.attribute is not None)

    @property
    def is_present(self) -> bool:
        return bool(self._has_x or self.covariates)

    @property
    def is_symmetric(self) -> bool:
        return all(one.kind != "pairs" for one in self.covariates)

    def data(self) -> dict[str, Any]:
        of_nodes = [c for c in self.covariates if c.kind != "pairs"]
        layers, order = range(len(self.network.layers)), self.places.argsort()
        versions = range(len(self.versions))
        units = [attribute_scale(self.network, self.settings)[1]] * self._has_x
        units += [c.unit for c in self.covariates]
        typical = [
            [c.in_layer(n).typical for c in one.paired] for n in layers for one in self.parts
        ]
        cells = zip(*(part._pair_cells() for part in self.parts), strict=True)
        return {
            "W": len(versions),
            "F": len(self.paired),
            "N_node_covariates": len(of_nodes),
            "node_covariates": [
                (np.transpose([c.in_layer(n).values[order] for n in versions]) - middle) / c.unit
                for c in of_nodes
                for middle in [np.nanmedian(c.values)]
            ],
            "is_category": [int(c.kind == "category") for c in of_nodes],
            "typical": np.array(typical) / units,
            "N_pair_covariates": len(self.covariates) - len(of_nodes),
            "pair_covariates_file": [*map(np.concatenate, cells)],
        }

    def _pair_cells(self) -> list[Floats]:
        nodes = np.arange(len(self.network.nodes))
        of_pairs = (c for c in self.covariates if c.kind == "pairs")
        return [(c.feature(nodes[:, None], nodes) / c.unit).ravel() for c in of_pairs]

    @staticmethod
    def start(guess: Guess) -> dict[str, Any]:
        data = guess.data
        g = np.zeros(data["L"] * (data["N_node_covariates"] + data["N_pair_covariates"]))
        slopes = np.r_[np.tile(guess.b, data["has_x"]), g]
        return {"slopes": Start(slopes, np.resize(0.3 * guess.by_layer, len(slopes)))}

    def named(self, chain: Draw) -> Draw:
        g = chain["slopes"][..., self._has_x :] / np.array([c.unit for c in self.covariates])
        return {"g": g} | ({"b": chain["slopes"][..., 0]} if self._has_x else {})

    def labels(self) -> dict[str, Any]:
        return {"covariate": [one.name for one in self.covariates]}

    def adds_to_pairs(self, ends: Ints, typical: bool) -> Adds:
        def feature(column: Covariate) -> Any:
            return _by_layer(column, lambda one: one.typical if typical else one.feature(*ends))

        features = [*map(feature, self.covariates)]
        gaps = feature(self.columns[0]) if self._has_x else None

        def adds(draw: Draw) -> Iterator[Product]:
            yield from ((draw["g"][:, [place]], w) for place, w in enumerate(features))
            if "b" in draw:
                sampled = "x_missing" in draw
                yield (
                    draw["b"][:, None],
                    feature(attribute_in(self.network, draw)) if sampled else gaps,
                )

        return adds

    def adds_at_most(self, draw: Draw) -> Floats | float:
        columns = [attribute_in(self.network, draw)] if self._has_x else []
        total: Floats | float = 0
        for column, slopes in zip([*columns, *self.covariates], self._slopes(draw), strict=True):
            halves = np.full(len(column.values), 0.5)
            if column.kind == "number":
                halves = np.fmax(
                    abs(column.values - np.nanmedian(column.values)), column.average / 2
                )
            total += np.outer(np.maximum(slopes, 0), halves)
        return total

    def rows(self, draws: Draw) -> Iterator[Row]:
        return zip(self._contrasts, self._slopes(draws), strict=True)

    def shifts(self, draw: Draw, ends: Ints, width: int) -> Iterator[list[Floats]]:
        columns = [attribute_in(self.network, draw)] if self._has_x else []
        for column, (contrast, slopes) in zip(
            [*columns, *self.covariates], self.rows(draw), strict=True
        ):
            actual = _by_layer(column, lambda one: one.feature(*ends[:, :width]))
            yield [slopes[:, None] * (value - actual) for value in contrast.ends]

    def _slopes(self, draws: Draw) -> list[Floats]:
        g = [draws["g"][..., place] for place in range(len(self.covariates))]
        return [draws["b"], *g] if self._has_x else g

    def additions(self, words: Words) -> Iterator[str]:
        if each := "; ".join(
            f"{_FORMS[c.kind]} {words.name(c.name)}{' by wave' * bool(c.by_layer)}"
            for c in self.covariates
        ):
            yield f"covariates ({each})"


def _by_layer(column: Covariate, feature: Callable[[Covariate], Any]) -> Any:
    """With a row for each layer, if the column changes by wave."""
    return np.vstack([*map(feature, column.by_layer)]) if column.by_layer else feature(column)
