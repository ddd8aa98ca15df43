"""What a researcher would otherwise use: Leiden, Infomap, walktrap and link predictors."""

import random

import igraph
import numpy as np
from scipy.sparse.linalg import svds
from scipy.stats import rankdata

import lpjmm

_RANKS = (1, 2, 3, 4, 6, 8, 12, 16, 24, 32)


def _graph(network: lpjmm.Network) -> igraph.Graph:
    """The sum of all layers and both directions. With weights, each layer's mean one is 1."""
    ties = network.adjacency == 1
    weights = ties if network.weights is None else np.nan_to_num(network.weights)
    weights = np.array([w / w[tied].mean() for w, tied in zip(weights, ties, strict=True)])
    total = weights.sum(axis=0)
    return igraph.Graph.Weighted_Adjacency(total + total.T, "undirected")


def walktrap_cut(network: lpjmm.Network, count: int) -> np.ndarray:
    """Weighted walktrap's tree, cut into `count` communities beside the isolates; or into the
    connected parts, if they are more."""
    graph = _graph(network)
    count = max(count + graph.degree().count(0), len(graph.connected_components()))
    return np.array(graph.community_walktrap("weight").as_clustering(count).membership)


def partitions(network: lpjmm.Network, seed: int) -> dict[str, np.ndarray]:
    graph = _graph(network)
    random.seed(seed)  # igraph's generator
    found = {}
    for suffix, weight in (("", None), (", weighted", "weight")):
        found[f"Leiden{suffix}"] = graph.community_leiden("modularity", weight, n_iterations=10)
        found[f"Infomap{suffix}"] = graph.community_infomap(weight)
    found["walktrap, weighted"] = graph.community_walktrap("weight").as_clustering()
    return {name: np.array(clustering.membership) for name, clustering in found.items()}


def adamic_adar(network: lpjmm.Network) -> np.ndarray:
    """Shared neighbours in any layer and direction, each discounted by its degree."""
    tied = (network.adjacency == 1).any(axis=0)
    tied = 1.0 * (tied | tied.T)
    scores = (tied / np.log(np.maximum(tied.sum(axis=0), 2))) @ tied
    return np.broadcast_to(scores, network.adjacency.shape)


def low_rank(network: lpjmm.Network, seed: int) -> np.ndarray:
    """Of the layers side by side, with the rank that best predicts a further tenth of the pairs."""
    share = np.isnan(network.adjacency).mean()
    inner = network.mask(share + 0.1 * (1 - share), seed)
    held = np.isnan(inner.adjacency) & ~np.isnan(network.adjacency)
    ranks = [rank for rank in _RANKS if rank < len(network.nodes)]
    scores = [auc(_truncated(inner, rank)[held], network.adjacency[held]) for rank in ranks]
    return _truncated(network, ranks[int(np.argmax(scores))])


def stacked(network: lpjmm.Network, seed: int) -> np.ndarray:
    """A random forest on many simple predictors, as in Ghasemian and others (2020). It learns from
    a further fifth of the pairs, hidden in three ways."""
    from sklearn.ensemble import RandomForestClassifier

    share, features, outcomes = np.isnan(network.adjacency).mean(), [], []
    for fold in range(3):
        inner = network.mask(share + 0.2 * (1 - share), 100 * seed + fold)
        held = np.isnan(inner.adjacency) & ~np.isnan(network.adjacency)
        features.append(_pair_features(inner, held))
        outcomes.append(network.adjacency[held])
    rows = np.vstack(features)
    forest = RandomForestClassifier(
        200, min_samples_leaf=5, max_samples=min(len(rows), 20_000), random_state=seed
    )
    forest.fit(rows, np.concatenate(outcomes))
    scores, hidden = np.zeros(network.adjacency.shape), np.isnan(network.adjacency)
    scores[hidden] = forest.predict_proba(_pair_features(network, hidden))[:, 1]
    return scores


def _pair_features(network: lpjmm.Network, cells: np.ndarray) -> np.ndarray:
    layer, source, target = np.nonzero(cells)
    ties, known = network.adjacency == 1, np.nan_to_num(network.adjacency, nan=-1)
    graph = _graph(network)
    strong = np.array(graph.get_adjacency(attribute="weight").data, float)
    tied, degree = 1.0 * (strong > 0), (strong > 0).sum(axis=0)
    shared, walk = tied @ tied, strong / np.maximum(strong.sum(axis=0), 1e-9)
    random.seed(0)
    labels = np.array(graph.community_leiden("modularity", "weight").membership)
    x = np.zeros(len(tied)) if network.attribute is None else np.nan_to_num(network.attribute)
    of_pairs = [
        *(shared, shared / np.maximum(degree[:, None] + degree - shared, 1), shared @ tied),
        *(adamic_adar(network)[0], walk @ walk, walk @ walk @ walk, np.outer(degree, degree)),
        *(np.minimum(graph.distances(), 20), labels[:, None] == labels, abs(x[:, None] - x)),
        *known,
        *known.swapaxes(1, 2),
    ]
    return np.column_stack(
        [
            *(layer, ties.sum(axis=2)[layer, source], ties.sum(axis=1)[layer, target]),
            *(degree[source], degree[target]),
            *(matrix[source, target] for matrix in of_pairs),
            *(_truncated(network, rank)[cells] for rank in (2, 4, 8, 16)),
        ]
    )


def _truncated(network: lpjmm.Network, rank: int) -> np.ndarray:
    ties = network.adjacency
    filled = np.hstack([*np.where(np.isnan(ties), np.nanmean(ties, (1, 2), keepdims=True), ties)])
    left, values, right = svds(filled, rank, v0=np.ones(len(filled)))
    return np.array(np.hsplit((left * values) @ right, len(ties)))


def auc(scores: np.ndarray, outcomes: np.ndarray) -> float:
    """The chance that a tie scores above a non-tie, with equal scores counting half."""
    tied = outcomes == 1
    return float((rankdata(scores)[tied].mean() - (tied.sum() + 1) / 2) / (~tied).sum())
