"""Which answers hold in every chain, where the chains have not converged."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np
import pandas as pd

from lpjmm._base.labels import some
from lpjmm._communities.rule import Finder
from lpjmm._posterior.draws import Posterior
from lpjmm._posterior.pairwise import predictors
from lpjmm._summaries.chunks import Sample
from lpjmm._summaries.pairs import mean_probabilities
from lpjmm._summaries.partitions import adjusted_rand

_SAME_PARTITION = 0.8  # the adjusted Rand index
_SAME_SIGN = 0.25  # the most that the chains' probabilities of a positive effect may differ
_SAME_PREDICTIONS = 0.95  # the correlation
_PARTITION_DRAWS, _PREDICTION_DRAWS = 24, 50
_MOST_PAIRS = 100_000
_EFFECTS = ("b[", "g[", "main_effect[", "persistence[", "reciprocity[", "weight_slope[")

Answer = tuple[str, bool, str]


def agreement(posterior: Posterior) -> pd.DataFrame:
    """A row for each answer: whether the chains ``agree`` on it, and the ``evidence``."""
    chains = [posterior.of_chain(number) for number in range(len(posterior.draws["a"]))]
    rows = [_communities(chains), *_signs(posterior), _predictions(chains)]
    return pd.DataFrame(rows, columns=["answer", "agree", "evidence"]).set_index("answer")


def in_words(table: pd.DataFrame) -> Iterator[str]:
    for agree, opening in ((True, "The chains still agree on"), (False, "They do not agree on")):
        rows = table[table["agree"] == agree]
        signs = [name.removeprefix("sign of ") for name in rows.index if name.startswith("sign")]
        parts = [
            f"the {name} ({evidence})"
            for name, evidence in rows["evidence"].items()
            if not name.startswith("sign")
        ]
        parts += [f"the sign of {some(signs)}"] if signs else []
        if parts:
            yield f"{opening} {'; '.join(parts)}."


def _communities(chains: list[Posterior]) -> Answer:
    network, least = chains[0].network, 1.0
    own_maps = chains[0].terms.settings.has_own_maps
    for layer in range(len(network.layers)) if own_maps else [None]:
        found = [Finder(chain, draws=_PARTITION_DRAWS, layer=layer).default for chain in chains]
        labels = [one.labels(len(network.nodes)) for one in found]
        least = min(least, *(adjusted_rand(*pair) for pair in combinations(labels, 2)))
    evidence = f"adjusted Rand index between chains at least {least:.2f}"
    return "communities", least >= _SAME_PARTITION, evidence


def _signs(posterior: Posterior) -> Iterator[Answer]:
    for name, draws in posterior.identified().items():
        if name.startswith(_EFFECTS):
            positive = (draws > 0).mean(axis=1)
            evidence = f"positive with probability {positive.min():.2f} to {positive.max():.2f}"
            yield f"sign of {name}", bool(np.ptp(positive) <= _SAME_SIGN), evidence


def _predictions(chains: list[Posterior]) -> Answer:
    network = chains[0].network
    above = ~np.tri(len(network.nodes), dtype=bool)
    pairs = Sample.among(above, _MOST_PAIRS, np.random.default_rng(0))
    ties = pairs.of(network.adjacency)
    means = [
        mean_probabilities(predictors(chain, pairs, chain.picks(_PREDICTION_DRAWS)), ties).ravel()
        for chain in chains
    ]
    least = float(np.corrcoef(means).min())
    evidence = f"correlation between chains at least {least:.2f}"
    return "tie probabilities", least >= _SAME_PREDICTIONS, evidence
