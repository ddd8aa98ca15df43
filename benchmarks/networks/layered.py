"""Networks with several layers or two modes, from block models that share nothing with ours."""

import warnings

import numpy as np

import lpjmm

Labels = np.ndarray


def _chances(groups: Labels, degree: float, inside: float, activity: np.ndarray) -> np.ndarray:
    """A degree-corrected block model, in which the share `inside` of the ties is within groups."""
    same = groups[:, None] == groups
    odds = np.where(same, inside / same.mean(), (1 - inside) / (1 - same.mean()))
    return np.minimum(degree / len(groups) * odds * np.outer(activity, activity), 0.95)


def _ties(chances: np.ndarray, directed: bool, rng: np.random.Generator) -> np.ndarray:
    ties = (rng.random(chances.shape) < chances) & ~np.eye(len(chances), dtype=bool)
    return ties if directed else np.triu(ties) | np.triu(ties).T


def _activity(n_nodes: int, spread: float, rng: np.random.Generator) -> np.ndarray:
    return np.exp(rng.normal(-(spread**2) / 2, spread, n_nodes))


def pair_of_layers(seed: int, same: bool) -> tuple[lpjmm.Network, Labels]:
    """Two to four groups in each. An odd seed draws positions, and an even one blocks."""
    rng, count = np.random.default_rng(seed), 2 + seed % 3
    n_nodes, directed = int(rng.integers(50, 80)), bool(rng.random() < 0.3)
    if seed % 2:
        network = lpjmm.simulate(
            n_nodes, groups=count, a=[1, 0.6], b=0, theta=1.1, kappa2=0.12, seed=seed,
            directed=directed, node_effect_sd=0.2, movers=0 if same else 1 - 1 / count,
        )  # fmt: skip
        truth = network.truth
        assert truth is not None
        groups = np.tile(truth.groups, (2, 1)) if same else np.asarray(truth.layer_groups)
        return lpjmm.Network(network.adjacency, directed=directed), groups
    first = np.arange(n_nodes) % count
    groups = np.array([first, first if same else rng.permutation(first)])
    layers = [
        _ties(_chances(own, degree, 0.85, _activity(n_nodes, 0.25, rng)), directed, rng)
        for own, degree in zip(groups, (12, 9), strict=True)
    ]
    return lpjmm.Network(layers, directed=directed), groups


def panel(seed: int, n_nodes: int = 90, movers: float = 0.1) -> tuple[lpjmm.Network, Labels]:
    """Three directed waves and groups. A pair keeps its state with a chance of 0.4."""
    rng = np.random.default_rng(seed)
    groups, activity = np.tile(np.arange(n_nodes) % 3, (3, 1)), _activity(n_nodes, 0.25, rng)
    waves: list[np.ndarray] = []
    for wave in range(3):
        moving = rng.choice(n_nodes, round(movers * n_nodes) * (wave > 0), replace=False)
        groups[wave:, moving] = (groups[wave, moving] + rng.integers(1, 3, len(moving))) % 3
        fresh = _ties(_chances(groups[wave], 10, 0.85, activity), True, rng)
        waves.append(np.where(rng.random(fresh.shape) < 0.4, waves[-1], fresh) if wave else fresh)
    return lpjmm.Network(waves, directed=True), groups


def with_dislike(seed: int, within: float = 0.05) -> tuple[dict[str, np.ndarray], Labels]:
    """Friendship in three faint groups, and dislike of which the share `within` stays in them."""
    rng, groups = np.random.default_rng(seed), np.arange(60) % 3
    return {
        name: _ties(_chances(groups, degree, inside, _activity(60, 0.25, rng)), False, rng)
        for name, degree, inside in (("like", 8, 0.75), ("dislike", 6, within))
    }, groups


def two_modes(seed: int, count: int) -> tuple[lpjmm.Network, Labels]:
    """90 people by 36 events, of very unequal degrees. One group makes it random."""
    rng = np.random.default_rng(seed)
    people, events = np.arange(90) % count, np.arange(36) % count
    odds = np.where(people[:, None] == events, 7.0, 1.0)
    chances = odds / odds.mean() * np.outer(_activity(90, 0.5, rng), _activity(36, 0.7, rng))
    table = rng.random(odds.shape) < np.minimum(chances * 6 / 36, 0.95)
    with warnings.catch_warnings(action="ignore", category=lpjmm.InputWarning):
        return lpjmm.read_network(table, two_mode=True), np.r_[people, events]
