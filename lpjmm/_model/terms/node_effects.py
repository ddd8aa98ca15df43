"""Each node's own activity and popularity, which are normal and correlated."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from lpjmm._base.types import Floats, Ints
from lpjmm._model.term import Draw, Guess, Start, Term, Words
from lpjmm._network.network import Network, first_side


class NodeEffects(Term):
    parameters = {
        "node_effect": ("node", "effect"),
        "effect_sd": ("effect",),
        "effect_correlation": (),
        "effect_layer_share": (),
    }
    priors = {"effect_sd_shape": 2.0, "effect_sd_rate": 4.0, "correlation_shape": 2.0}
    is_symmetric = False

    @property
    def is_present(self) -> bool:
        return self.settings.node_effects

    @property
    def roles(self) -> list[str]:
        return role_names(self.network) if self.is_present else []

    def data(self) -> dict[str, Any]:
        senders, receivers = role_columns(self.network)
        return {
            "E": len(self.roles),
            "sender": senders + 1,
            "receiver": receivers + 1,
            "has_correlation": int(len(self.roles) > 1),
            "has_layer_share": int(len(self.roles) > len(senders) > 1),
        }

    @staticmethod
    def start(guess: Guess) -> dict[str, Any]:
        data, count, by_node = guess.data, guess.data["E"], 1 / guess.data["N"]
        information = np.repeat(guess.per_node * (2 - data["directed"]), 1 + data["directed"])
        patterns = _unseen_patterns(mean_features(data), data["N_missing"] > 0)
        if data["S"] > 1:  # each site has its own, so the few that are common repay no time
            patterns |= {"N_unseen": 0, "unseen": patterns["unseen"][:, :0]}
        effects = guess.activity[:, :count]
        effects = effects - patterns["unseen"] @ (patterns["unseen"].T @ effects)
        # The round trip changes last digits, on which a seed's draws depend.
        drawn = np.exp(np.log(guess.rng.uniform(0.15, 0.45, count)))
        spreads = np.hypot(drawn, effects.std(axis=0))
        effects *= np.sqrt(spreads**-2 + information[:count])
        jitter = 1 if data["controls"] else 0.3  # a large network must not start near a mode
        return patterns | {
            "effect_information": information[:count],
            "effects_free": Start(effects + jitter * guess.rng.standard_normal(effects.shape), 0.5),
            "log_effect_sd": Start(np.log(spreads), by_node),
            "correlation": Start([0.0] * data["has_correlation"], 4 * by_node),
            "layer_share": Start([0.0] * data["has_layer_share"], 4 * by_node),
        }

    def named(self, chain: Draw) -> Draw:
        has = [name for name in ("correlation", "layer_share") if self.data()[f"has_{name}"]]
        shared = {f"effect_{name}": chain[f"effect_{name}"] for name in ("sd", *has)}
        return {"node_effect": chain["effects"]} | shared

    def labels(self) -> dict[str, Any]:
        return {"effect": self.roles}

    def adds_to_roles(self, draw: Draw) -> Floats:
        return draw["node_effect"]

    def additions(self, words: Words) -> Iterator[str]:
        by_mode = " with a spread for each mode" * bool(first_side(self.network))
        yield f"random effects of the nodes {words.cite('NODE_EFFECTS')}{by_mode}"

    def prior_phrases(self, words: Words) -> Iterator[str]:
        gamma = "Gamma({effect_sd_shape:g}, {effect_sd_rate:g})".format(**self.priors)
        yield f"{gamma} for the random effects' standard deviations"
        if len(self.roles) > 1:
            yield "Beta({0:g}, {0:g}) for their correlation".format(
                self.priors["correlation_shape"]
            )


def role_names(network: Network) -> list[str]:
    """One for an undirected layer and two for a directed one."""
    return [
        f"{layer}, {role}" if role else layer
        for layer, directed in zip(network.layers, network.directed, strict=True)
        for role in (("sender", "receiver") if directed else ("",))
    ]


def role_columns(network: Network) -> tuple[Ints, Ints]:
    """Each layer's column of sender effects, and of receiver effects."""
    receivers = np.cumsum(1 + np.array(network.directed)) - 1
    return receivers - network.directed, receivers


def mean_features(data: dict[str, Any]) -> Floats:
    """Stan's node features, averaged over the layers where they change."""
    return data["node_features"].reshape(data["N"], data["W"], data["M"]).mean(axis=1)


def _unseen_patterns(features: Floats, first_has_gaps: bool) -> dict[str, Any]:
    """The patterns in the nodes' own effects that the baselines and main effects make up for."""

    def axes(columns: Floats) -> tuple[Floats, Floats, Floats]:
        left, sizes, right = np.linalg.svd(columns, full_matrices=False)
        wide = sizes > 1  # along the others, the main effects' prior holds more tightly
        return left[:, wide], sizes[wide], right[wide]

    left, sizes, right = axes(features)
    # A sampled attribute carries its main effect to nodes that the pattern leaves out.
    unseen = axes(np.c_[np.ones(len(features)), features[:, int(first_has_gaps) :]])[0]
    return {"regression": right.T / sizes @ left.T, "N_unseen": unseen.shape[1], "unseen": unseen}
