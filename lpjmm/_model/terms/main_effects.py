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
from lpjmm._model.terms.node_effects import mean_features, role_columns, role_names


class MainEffects(Term):
    parameters = {"main_effect": ("feature", "role")}
    priors = {"main_effect_sd": 1.0}
    is_symmetric = False

    @cached_property
    def _versions(self) -> list[list[NodeFeature]]:
        return [
            [f for column in columns * self.settings.main_effects for f in node_features(column)]
            for columns in self.versions
        ]

    @property
    def features(self) -> list[NodeFeature]:
        return self._versions[0]

    @property
    def is_present(self) -> bool:
        return bool(self.features)

    @property
    def roles(self) -> list[str]:
        """None if no term needs them."""
        is_capped = self.network._at_cap is not None
        is_needed = self.features or self.settings.node_effects or is_capped
        return role_names(self.network) if is_needed else []

    @cached_property
    def units(self) -> Floats:
        """What Stan sees of each feature is divided by this."""
        units = np.array([feature.column.unit for feature in self.features])
        if self.network.attribute is not None:
            units[:1] = attribute_scale(self.network, self.settings)[1]
        return units

    def data(self) -> dict[str, Any]:
        by_node = np.hstack([part._known for part in self.parts]) / self.units
        return {
            "R": len(self.roles),
            "M": len(self.features),
            "role_layer": self._role_layers[: len(self.roles)] + 1,
            "node_features": np.hstack([*by_node]),
        }

    @staticmethod
    def start(guess: Guess) -> dict[str, Any]:
        data = guess.data
        by_role = np.repeat(guess.by_layer, 1 + data["directed"])[: data["R"]]
        variances = np.outer(0.5 * by_role, 1 / (mean_features(data).var(axis=0) + 1e-9)).ravel()
        return {"main_sums": Start(np.zeros(len(variances)), np.minimum(variances, 1))}

    def named(self, chain: Draw) -> Draw:
        return {"main_effect": chain["mains"] / self.units[:, None]}

    def labels(self) -> dict[str, Any]:
        return {"feature": [feature.name for feature in self.features], "role": self.roles}

    def adds_to_roles(self, draw: Draw) -> Floats:
        if len(values := self._values(draw)) == 1:
            return values[0] @ draw["main_effect"]
        return np.einsum("rnm,mr->nr", values[self._role_layers], draw["main_effect"])

    def rows(self, draws: Draw) -> Iterator[Row]:
        for place, role, columns in self._cells():
            has = np.array([role in roles_of(one_way) for one_way in self.network.directed])
            slopes = np.where(has, draws["main_effect"][:, place, columns], np.nan)
            yield of_main_effect(self.features[place], role), slopes

    def shifts(self, draw: Draw, ends: Ints, width: int) -> Iterator[list[Floats]]:
        actual = self._values(draw)
        for place, role, columns in self._cells():
            (changed, settings), nodes = self._set[place], ends[int(role == "receiver")]
            slopes = draw["main_effect"][changed][:, columns].T[:, :, None]
            yield [
                ((values[:, None] - actual[:, :, changed]) @ slopes)[..., 0].take(nodes, axis=1)
                for values in settings
            ]

    @cached_property
    def _set(self) -> list[tuple[list[int], Floats]]:
        """For each contrast the features that it sets, and their values by (end, version)."""
        found = []
        for place in range(len(self.features)):
            settings = [settings_of(features, place) for features in self._versions]
            values = np.array([[*one.values()] for one in settings])
            found.append(([*settings[0]], np.moveaxis(values, 2, 0)))
        return found

    @cached_property
    def _role_layers(self) -> Ints:
        return np.repeat(range(len(self.network.layers)), 1 + np.array(self.network.directed))

    @cached_property
    def _known(self) -> Floats:
        """By (version, node, feature)."""
        shape = len(self._versions), len(self.features), len(self.network.nodes)
        return np.reshape([[f.values for f in own] for own in self._versions], shape).swapaxes(1, 2)

    def _values(self, draw: Draw) -> Floats:
        """With this draw's missing attributes."""
        if "x_missing" not in draw:
            return self._known
        values = self._known.copy()
        values[..., 0] = attribute_in(self.network, draw).values - self.features[0].centre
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
