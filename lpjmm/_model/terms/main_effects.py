"""Main effects: what a node's own value does to its ties, whoever the other node is."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np

from lpjmm._base.types import Floats, Ints
from lpjmm._model.contrasts import MAIN_KINDS, of_main_effect, settings_of
from lpjmm._model.main_effects import NodeFeature, node_features, roles_of
from lpjmm._model.term import Draw, Guess, Row, Start, Term, Words
from lpjmm._model.terms.attribute import attribute_in, attribute_scale
from lpjmm._model.terms.node_effects import role_columns, role_names


class MainEffects(Term):
    parameters = {"main_effect": ("feature", "role")}
    priors = {"main_effect_sd": 1.0}
    is_symmetric = False

    @cached_property
    def features(self) -> list[NodeFeature]:
        columns = self.columns if self.settings.main_effects else ()
        return [feature for column in columns for feature in node_features(column)]

    @property
    def is_present(self) -> bool:
        return bool(self.features)

    @property
    def roles(self) -> list[str]:
        """None if no term needs them."""
        return role_names(self.network) if self.features or self.settings.node_effects else []

    @property
    def _units(self) -> Floats:
        """What Stan sees of each feature is divided by this."""
        units = np.array([feature.column.unit for feature in self.features])
        if self.network.attribute is not None:
            units[:1] = attribute_scale(self.network, self.settings)[1]
        return units

    def data(self) -> dict[str, Any]:
        values = np.reshape([f.values for f in self.features], (-1, len(self.network.nodes)))
        return {"R": len(self.roles), "M": len(values), "node_features": values.T / self._units}

    @staticmethod
    def start(guess: Guess) -> dict[str, Any]:
        data = guess.data
        by_role = np.repeat(guess.by_layer, 1 + data["directed"])[: data["R"]]
        variances = np.outer(0.5 * by_role, 1 / data["node_features"].var(axis=0)).ravel()
        return {"main_sums": Start(np.zeros(len(variances)), np.minimum(variances, 1))}

    def named(self, chain: Draw) -> Draw:
        return {"main_effect": chain["mains"] / self._units[:, None]}

    def labels(self) -> dict[str, Any]:
        return {"feature": [feature.name for feature in self.features], "role": self.roles}

    def adds_to_roles(self, draw: Draw) -> Floats:
        return self._values(draw) @ draw["main_effect"]

    def rows(self, draws: Draw) -> Iterator[Row]:
        for place, role, columns in self._cells():
            has = np.array([role in roles_of(one_way) for one_way in self.network.directed])
            slopes = np.where(has, draws["main_effect"][:, place, columns], np.nan)
            yield of_main_effect(self.features[place], role), slopes

    def shifts(self, draw: Draw, ends: Ints, width: int) -> Iterator[list[Floats]]:
        actual = self._values(draw)
        for place, role, columns in self._cells():
            changed, nodes = [*self._set[place]], ends[int(role == "receiver")]
            slopes = draw["main_effect"][changed][:, columns]
            yield [
                ((values - actual[:, changed]) @ slopes).T.take(nodes, axis=1)
                for values in np.transpose([*self._set[place].values()])
            ]

    @cached_property
    def _set(self) -> list[dict[int, tuple[float, float]]]:
        return [settings_of(self.features, place) for place in range(len(self.features))]

    def _values(self, draw: Draw) -> Floats:
        """By (node, feature), with this draw's missing attributes."""
        values = np.column_stack([feature.values for feature in self.features])
        if "x_missing" in draw:
            values[:, 0] = attribute_in(self.network, draw).values - self.features[0].centre
        return values

    def _cells(self) -> Iterator[tuple[int, str, Ints]]:
        """Each feature's place with each role that some layer has, and its column by layer."""
        roles = {role for one_way in self.network.directed for role in roles_of(one_way)}
        columns = role_columns(self.network)
        for place in range(len(self.features)):
            for role in filter(roles.__contains__, MAIN_KINDS):
                yield place, role, columns[role == "receiver"]

    def additions(self, words: Words) -> Iterator[str]:
        columns = dict.fromkeys(words.name(feature.column.name) for feature in self.features)
        yield f"main effects ({', '.join(columns)})"

    def prior_phrases(self, words: Words) -> Iterator[str]:
        yield f"{words.normal(self.priors['main_effect_sd'])} for main effects"
