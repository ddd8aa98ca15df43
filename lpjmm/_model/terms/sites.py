"""Sites: each has coefficients of its own, which are normal around a regression on its columns.

In a fit, `a`, `g` and the like are means over all possible sites, and not over these alone.
"""

from collections.abc import Iterator
from functools import cached_property
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from lpjmm._base.types import Floats
from lpjmm._model.contrasts import Contrast, main_name, of_main_effect
from lpjmm._model.covariates import Covariate
from lpjmm._model.main_effects import NodeFeature, roles_of
from lpjmm._model.site_columns import site_design, site_features
from lpjmm._model.term import Draw, Guess, Start, Term, Words
from lpjmm._model.terms.attribute import attribute_scale
from lpjmm._model.terms.main_effects import MainEffects
from lpjmm._model.terms.persistence import Persistence
from lpjmm._model.terms.reciprocity import Reciprocity
from lpjmm._model.terms.similarity import Similarity
from lpjmm._network.network import layers_of

SPREAD_SCALE = 0.5  # of the half-normal prior of a spread between sites, on the probit scale
_SCALES = {"reciprocity": 1.0, "theta": 0.3}  # a log odds ratio, and a log
# What one tie tells of each, as a precision. It is rough, and affects only the speed.
_INFORMATION = {"a": 0.3, "b": 0.2, "g": 0.2, "main_effect": 0.05, "theta": 0.2}
_OTHER_INFORMATION = 0.06
DENSITY, MODERATION = "site density", "site similarity"  # the kinds of a site's column's rows


class Varying(NamedTuple):
    """A coefficient of each site. It is entry `place` of the fit's `variable`, and `column` of
    site_values in Stan, which has it times `unit`."""

    layer: int
    term: str
    variable: str
    place: tuple[int, ...]
    column: int
    unit: float = 1.0
    of: Covariate | None = None  # the column that it is a coefficient of

    def among(self, draws: Draw) -> Floats:
        """A view of its entry, by whatever axes come first."""
        index: Any = ..., *self.place
        return draws[self.variable][index]

    @property
    def scale(self) -> float:
        return _SCALES.get(self.variable, SPREAD_SCALE)


class Sites(Term):
    parameters = {
        "site_coefficient": ("site", "varying"),
        "site_sd": ("varying",),
        "site_effect": ("site_feature", "explained"),
    }
    priors = {"site_effect_sd": 1.0}

    @property
    def is_present(self) -> bool:
        return bool(self.sites)

    @cached_property
    def features(self) -> list[NodeFeature]:
        """Of the sites' columns, with a value for each site."""
        return site_features(self.site_columns)

    @cached_property
    def varying(self) -> list[Varying]:
        """Those that the sites' columns may explain come first."""
        return [*self._explained, *self._others()] if self.is_present else []

    @cached_property
    def _explained(self) -> list[Varying]:
        layers, name = range(len(self.network.layers)), self.row_name("baseline", "of ties")
        found = [Varying(layer, name, "a", (layer,), layer) for layer in layers]
        has_x = self.network.attribute is not None
        for (n, column), layer in product(enumerate(self.sibling(Similarity).paired), layers):
            if has_x and not n:
                unit = attribute_scale(self.network, self.settings)[1]
                found.append(Varying(layer, column.name, "b", (layer,), len(found), unit, column))
            else:
                place = layer, n - has_x
                found.append(
                    Varying(layer, column.name, "g", place, len(found), column.unit, column)
                )
        return found * self.is_present

    def _others(self) -> Iterator[Varying]:
        n_layers, first = len(self.network.layers), len(self._explained)
        lasting, mutual = self.sibling(Persistence), self.sibling(Reciprocity)
        mains = self.sibling(MainEffects)
        for n, (_, layer) in enumerate(self.times.steps):
            yield Varying(layer, lasting.name, "persistence", (n,), first + layer)
        first += n_layers * bool(self.times.steps)
        for n, layer in enumerate(np.flatnonzero(mutual.layers).tolist()):
            yield Varying(layer, mutual.name, "reciprocity", (n,), first + layer)
        name = self.row_name("distance", "on the map")
        for layer in range(n_layers):
            yield Varying(layer, name, "theta", (layer,), first + n_layers + layer)
        first += 2 * n_layers
        roles = [(n, role) for n, way in enumerate(self.network.directed) for role in roles_of(way)]
        cells = product(enumerate(roles), enumerate(mains.features))
        for column, ((r, (layer, role)), (m, feature)) in enumerate(cells, first):
            name = main_name(feature, role)
            yield Varying(
                layer, name, "main_effect", (m, r), column, mains.units[m], feature.column
            )

    @cached_property
    def _design(self) -> Floats:
        return site_design(self.features, len(self.parts))

    @cached_property
    def _tells(self) -> Floats:
        """By (site, coefficient), 1 unless the layer was not asked there or the column is flat."""
        found = np.zeros((len(self.parts), len(self.varying)))
        before = {later: earlier for earlier, later in self.times.steps}
        for row, site in zip(found, self.sites, strict=False):
            asked = [one.possible.count() > one.count_missing() for one in layers_of(site.network)]
            for place, one in enumerate(self.varying):
                needs = before[one.layer] if one.variable == "persistence" else one.layer
                varies = one.of is None or _varies(one.of.in_layer(one.layer).among(site.nodes))
                row[place] = asked[one.layer] and asked[needs] and varies
        return found

    @cached_property
    def _designs(self) -> Floats:
        """By (coefficient, site, column), with zeros for what does not count."""
        designs = self._tells.T[:, :, None] * self._design
        designs[len(self._explained) :, :, 1:] = 0
        return designs

    def data(self) -> dict[str, Any]:
        return {
            "S": len(self.parts),
            "site_starts": np.cumsum([1, *(len(part.network.nodes) for part in self.parts)]),
            "Q": len(self.varying),
            "varying": np.array([one.column + 1 for one in self.varying], int),
            "N_explained": len(self._explained),
            "X": len(self.features),
            "site_design": self._design,
            "site_regressions": np.linalg.pinv(self._designs),
            "site_tells": self._tells,
            "site_freedom": self._tells.sum(axis=0) - [*map(np.linalg.matrix_rank, self._designs)],
            "site_sd_scale": np.array([one.scale for one in self.varying]),
            "varying_layer": np.array([one.layer for one in self.varying], int),
            "information_in_a_tie": np.array(
                [_INFORMATION.get(one.variable, _OTHER_INFORMATION) for one in self.varying]
            ),
        }

    @staticmethod
    def start(guess: Guess) -> dict[str, Any]:
        data = guess.data
        count = np.maximum(data["site_tells"].sum(axis=0), 1)
        ties = 1 / guess.by_layer[data["varying_layer"]]
        information = data["information_in_a_tie"] * ties / count
        spreads = data["site_sd_scale"] * guess.rng.uniform(0.2, 0.5, data["Q"])
        free = 0.3 * guess.rng.standard_normal((data["S"], data["Q"]))
        if data["Q"]:
            baselines = slice(data["L"])
            spreads[baselines] = np.hypot(spreads[baselines], guess.site_levels.std(axis=1))
            gain = np.sqrt(spreads**-2 + information)[baselines]
            free[:, baselines] += guess.site_levels.T * gain
        of_mean = (spreads**2 + 1 / information) / count
        explained = np.repeat(1 / (count * information)[: data["N_explained"]], data["X"])
        return {
            "site_information": information,
            "sites_free": Start(free, 0.5),
            "site_sd": Start(spreads, np.minimum(of_mean, data["site_sd_scale"] ** 2) / 2),
            "site_effects": Start(0 * explained, np.minimum(explained, 1)),
        }

    def named(self, chain: Draw) -> Draw:
        units = np.array([one.unit for one in self.varying])
        found = {
            "site_coefficient": chain["site_values"][..., [v.column for v in self.varying]] / units,
            "site_sd": np.abs(chain["site_sd"]) / units,
        }
        if self.features:
            count, own = len(self._explained), np.c_[[f.column.unit for f in self.features]]
            slopes = chain["site_effects"] + self._beyond_these(chain)[:, 1:, :count]
            found["site_effect"] = slopes / units[:count] / own
        return found

    def to_all_sites(self, draws: Draw, chain: Draw) -> None:
        """Turn one chain's averages over these sites into means over all possible ones."""
        for one, shift in zip(self.varying, self._beyond_these(chain)[:, 0].T, strict=True):
            if one.variable != "theta":  # which only sets the maps' unit
                one.among(draws)[:] += shift / one.unit

    def _beyond_these(self, chain: Draw) -> Floats:
        """By (draw, column of the design, coefficient), how far the regression over all possible
        sites lies from that over these."""
        noise = chain["site_noise"] * chain["site_sd"][:, None]
        return -np.einsum("qxs,dsq->dxq", np.linalg.pinv(self._designs), noise)

    def explained_rows(self, draws: Draw) -> Iterator[tuple[Contrast, int, Floats]]:
        """What the sites' columns do: each contrast with its layer, and its coefficient's draws."""
        for (x, feature), (q, one) in product(enumerate(self.features), enumerate(self._explained)):
            of_what = None if one.variable == "a" else one.term
            yield site_contrast(feature, of_what), one.layer, draws["site_effect"][:, x, q]

    def labels(self) -> dict[str, Any]:
        names = [f"{self.network.layers[one.layer]}, {one.term}" for one in self.varying]
        return {
            "site": [site.name for site in self.sites],
            "varying": names,
            "explained": names[: len(self._explained)],
            "site_feature": [feature.name for feature in self.features],
        }

    def additions(self, words: Words) -> Iterator[str]:
        columns = ", ".join(words.name(column.name) for column in self.site_columns)
        yield (
            "a map, a mixture and coefficients for each site, the last being normal around a "
            "common mean"
            + f" (for the baseline and similarity, a regression on {columns})"
            * bool(columns)
        )

    def prior_phrases(self, words: Words) -> Iterator[str]:
        scales = {"the log weight of distance": _SCALES["theta"]}
        scales |= {"reciprocity": _SCALES["reciprocity"]} if any(self.network.directed) else {}
        others = ", ".join(f"{scale:g} for {name}" for name, scale in scales.items())
        yield (
            f"a half-normal of scale {SPREAD_SCALE:g} for each standard deviation between sites "
            f"({others})"
        )
        if self.features:
            yield f"{words.normal(self.priors['site_effect_sd'])} for effects of the sites' columns"


def _varies(column: Covariate) -> bool:
    return len(np.unique(column.values[~np.isnan(column.values)])) > 1


def site_contrast(feature: NodeFeature, similarity: str | None) -> Contrast:
    """A site's column against its density, or against its effect of some `similarity`."""
    plain = of_main_effect(feature, "density")
    name = (
        plain.name if similarity is None else f"{feature.name} \N{MULTIPLICATION SIGN} {similarity}"
    )
    kind = DENSITY if similarity is None else MODERATION
    return Contrast(name, kind, plain.start, plain.end, plain.centre, plain.reference)
