"""Generators that once drew false sentences from the verdict, and their near kin."""

import warnings
from functools import partial

import numpy as np
from scipy.spatial.distance import cdist
from scipy.special import expit, logit, ndtr

import lpjmm
from benchmarks.claims.case import (
    BY_COLUMNS,
    CONTINUUM,
    GROUPS,
    Case,
    Fact,
    Generator,
    Rng,
    alike,
    arcs,
    block_chances,
    busy,
    case,
    edges,
    labelled,
    logistic,
    may,
    nominations,
    same,
    sums,
    waves_of,
)

_MUTUAL = may("reciprocity", direction=1)  # as in any directed network with groups


def column_by_block(rng: Rng, numeric: bool) -> Case:
    """The column has no effect of its own, but overall like does go with like."""
    groups = np.arange(60) % (3 + numeric)
    if numeric:
        values = 40 + 50**0.5 * ((groups - 1.5) / groups.std() + rng.normal(size=60))
    else:
        values = labelled(np.where(rng.random(60) < 0.7, groups, rng.integers(3, size=60)))
    return case(
        edges(block_chances(groups, 9, 0.2), rng),
        [*GROUPS, Fact("similarity", "x"), Fact("distinction", "x")],
        {"x": values},
    )


def curved_activity(rng: Rng, shape: str) -> Case:
    age, income, years = (
        rng.uniform(20, 70, 70),
        rng.lognormal(3.4, 0.8, 70),
        rng.exponential(7, 70),
    )
    x, curve = {
        "log": (income, np.log(income)),
        "plateau": (years, -np.exp(-years / 3)),
        "hump": (age, -((age - 45) ** 2)),
        "U": (age, (age - 45) ** 2),
    }[shape]
    activity = 0.6 * (curve - curve.mean()) / curve.std() + 0.3 * rng.normal(size=70)
    ties = edges(logistic(sums(activity) + 2 * same(np.arange(70) % 3), 10), rng)
    rising = [Fact("activity", "x")] * (shape in ("log", "plateau"))
    return case(ties, [*GROUPS, *busy(activity), *rising], {"x": x})


def correlated_column(rng: Rng) -> Case:
    """Ties favour those within five years of age. Tenure only correlates with age."""
    age, noise, activity = rng.normal(size=(3, 70))
    ties = edges(logistic(2 * (abs(age[:, None] - age) < 0.5) + 0.3 * sums(activity), 9), rng)
    # The model's straight line does not explain a band, so some clustering lies beyond it.
    facts = [*alike("age"), may("distinction", "tenure"), may("clustering"), may("continuum")]
    columns = {"age": 40 + 10 * age, "tenure": 10 + 2.1 * (age + noise)}
    return case(ties, [*facts, may("active node")], columns)


def classrooms(rng: Rng, sizes: tuple[int, ...], marked: bool) -> Case:
    """Pupils name classmates at random. Status only differs by class."""
    room = np.repeat(range(len(sizes)), sizes)
    status = 0.3**0.5 * (room - room.mean()) / room.std() + 0.7**0.5 * rng.normal(size=len(room))
    appeal, counts = 0.4 * rng.normal(size=len(room)), rng.integers(2, 7, len(room))
    ties = nominations(np.where(same(room), appeal, -1e9), counts, rng)
    facts = [*GROUPS, may("distinction", "status"), *busy(counts), *busy(appeal, "popular node")]
    impossible = ~same(room) if marked else None
    return case(ties, facts, {"status": 50 + 10 * status}, directed=True, impossible=impossible)


def few_girls(rng: Rng, capped: bool) -> Case:
    """Girls name as many as boys do. Being few, they are named a little less."""
    girl, counts = np.arange(60) < 15, np.full(60, 5) if capped else rng.poisson(5, 60)
    facts = [*alike("sex"), *BY_COLUMNS, _MUTUAL, may("receiver", "sex=girl", -1), *busy(counts)]
    sex = np.where(girl, "girl", "boy")
    return case(nominations(2.0 * same(girl), counts, rng), facts, {"sex": sex}, directed=True)


def capped_groups(rng: Rng) -> Case:
    groups = np.repeat(range(4), (6, 10, 16, 28))
    return case(nominations(3.5 * same(groups), 3, rng), [*GROUPS, _MUTUAL], directed=True)


def capped_mutual(rng: Rng) -> Case:
    liking = np.triu(rng.normal(0, 1.5, (60, 60)), 1)
    return case(nominations(liking + liking.T, 3, rng), [Fact("reciprocity")], directed=True)


def absent(rng: Rng) -> Case:
    """Eight boys and two girls never answered, and have rows of zeros."""
    counts, sex = rng.integers(1, 6, 60), np.resize(["boy", "girl"], 60)
    ties = nominations(2.5 * same(np.arange(60) % 3), counts, rng)
    ties[np.r_[2 * rng.choice(30, 8, False), 2 * rng.choice(30, 2, False) + 1]] = 0
    return case(ties, [*GROUPS, _MUTUAL, *busy(counts)], {"sex": sex}, directed=True)


def panel(
    rng: Rng,
    keep: float,
    mixing: float = 0.2,
    homophily: float = 0,
    street: bool = False,
    movers: int = 0,
    dropouts: int = 0,
) -> Case:
    """Two waves of three blocks, or of fixed places. Homophily is the same in both."""
    groups, places, sex = (
        np.tile(np.arange(54) % 3, (2, 1)),
        rng.random((54, 2)),
        rng.permutation(54) % 2,
    )
    groups[1, moved := rng.choice(54, movers, False)] += 1
    near = np.exp(-((cdist(places, places) / 0.25) ** 2)) + 0.004
    chances = [near if street else block_chances(own % 3, 8, mixing) for own in groups]
    ties = waves_of(
        [logistic(logit(p.clip(max=0.95)) + homophily * same(sex), 8) for p in chances], keep, rng
    )
    gone = rng.choice(54, dropouts, False)
    ties[1, gone] = ties[1, :, gone] = 0
    facts = [*(CONTINUUM if street else GROUPS), Fact("persistence", plain=keep > 0)]
    facts += [*alike("sex")] * bool(homophily) + [Fact("move", node) for node in moved.tolist()]
    facts += [may("change")] * bool(movers)
    return case(ties, facts, {"sex": labelled(sex)} if homophily else None, waves=True)


def crossed_layers(rng: Rng) -> Case:
    splits = (np.arange(60) % 3, 9), (np.arange(60) // 20, 6)
    ties = [edges(block_chances(groups, degree, 0.2), rng) for groups, degree in splits]
    return case(ties, [may("clustering"), may("groups"), Fact("disagreement")])


def unmarked_dislike(rng: Rng) -> Case:
    """Three pupils are much disliked, and ordinary as friends."""
    circle, victim = same(np.arange(60) % 3), np.arange(60) < 3
    liked, disliked = rng.integers(3, 8, 60), rng.poisson(3, 60)
    ties = (
        nominations(2.5 * circle, liked, rng),
        nominations(2.8 * victim - 2 * circle, disliked, rng),
    )
    facts = [
        *GROUPS,
        _MUTUAL,
        Fact("opposition", layer="dislike"),
        may("disagreement"),
        may("active node"),
    ]
    return case(ties, facts, directed=True, layers=["friend", "dislike"])


def dating(rng: Rng) -> Case:
    sex = np.arange(70) % 2
    ties = edges(np.where(same(sex), 0.03, 0.97) / 7, rng)
    return case(ties, [Fact("similarity", "sex", -1)], {"sex": labelled(sex)})


def bosses(rng: Rng) -> Case:
    boss = np.arange(60) < 8
    ties = arcs(np.where(boss, np.where(boss[:, None], 0.5, 0.4), 0.02), rng)
    facts = [Fact("receiver", "rank=staff", -1), *(Fact("popular node", node) for node in range(8))]
    facts += [
        may("similarity", "rank", 1),
        may("distinction", "rank"),
        may("sender", "rank=staff", -1),
    ]
    return case(ties, facts, {"rank": np.where(boss, "boss", "staff")}, directed=True)


def core_and_rim(rng: Rng) -> Case:
    core = 1 * (np.arange(60) < 15)
    return case(
        edges(np.array([0.02, 0.2, 0.7])[sums(core)], rng),
        [Fact("active node", node) for node in range(15)],
    )


def food_web(rng: Rng) -> Case:
    """Each of four levels eats the one below. The chain is no set of groups."""
    level = np.arange(60) // 15
    facts = [Fact("reciprocity", direction=-1), may("clustering"), may("continuum")]
    facts += [may("active node"), may("popular node")]
    return case(arcs(0.35 * (level[:, None] == level + 1), rng), facts, directed=True)


def planted(rng: Rng) -> Case:
    return case(edges(block_chances(np.arange(80) % 4, 10, 0.25), rng), GROUPS)


def planted_uneven(rng: Rng) -> Case:
    groups, activity = np.repeat(range(4), (32, 22, 14, 12)), rng.lognormal(0, 0.5, 80)
    activity *= 7 / activity.mean()
    own = np.bincount(groups, activity)[groups]
    rates = np.where(
        same(groups), 0.75 / own, 0.25 / np.sqrt(np.outer(*[activity.sum() - own] * 2))
    )
    return case(
        edges((np.outer(activity, activity) * rates).clip(0, 0.95), rng), [*GROUPS, *busy(activity)]
    )


def directed_blocks(rng: Rng) -> Case:
    ties = arcs(block_chances(np.arange(60) % 3, 4, 0.15), rng)
    return case(ties, [*GROUPS, _MUTUAL], directed=True)


def hidden_rows(rng: Rng) -> Case:
    sender, receiver = 0.4 * rng.exponential(size=(2, 60))
    ties = arcs(ndtr(1.3 * same(np.arange(60) % 3) - 2.6 + sender[:, None] + receiver), rng)
    ties[rng.choice(60, 12, False)] = ties[rng.random(ties.shape) < 0.1] = np.nan
    return case(
        ties, [*GROUPS, _MUTUAL, *busy(sender), *busy(receiver, "popular node")], directed=True
    )


def hidden_incomes(rng: Rng) -> Case:
    groups = np.arange(60) % 3
    income = 30 * np.exp(0.56 * ((groups - 1) / groups.std() + rng.normal(size=60)))
    income[rng.choice(60, 18, False)] = np.nan
    return case(
        edges(block_chances(groups, 9, 0.2), rng),
        [*GROUPS, *alike("attribute", False)],
        attribute=income,
    )


def counts(rng: Rng) -> Case:
    """Nearly all pairs have met, and those of one team four times as often."""
    team, activity = np.arange(48) % 3, 0.3 * rng.normal(size=48)
    means = 20 * np.exp(sums(activity)) * np.where(same(team), 4, 1)
    met = np.triu(rng.poisson(means * rng.gamma(4, 1 / 4, means.shape)), 1)
    facts = [*alike("team"), *BY_COLUMNS, *busy(activity)]
    return case(met + met.T > 0, facts, {"team": labelled(team)}, weights=met + met.T)


def nested(rng: Rng) -> Case:
    """Generalists and specialists, with no modules."""
    rows, columns = rng.random(45), rng.random(25)
    table = rng.random((45, 25)) < 0.9 * expit(12 * (rows[:, None] + columns - 1.25)) + 0.02
    with warnings.catch_warnings(action="ignore", category=lpjmm.InputWarning):
        network = lpjmm.read_network(table, two_mode=True)
    return case(network, busy(np.r_[rows - np.median(rows), columns - np.median(columns)]))


def hubs(rng: Rng) -> Case:
    activity = 1.5 * rng.normal(size=70)
    return case(edges(logistic(sums(activity), 14), rng), busy(activity))


GENERATORS: dict[str, Generator] = {
    "a number that differs by group": partial(column_by_block, numeric=True),
    "a category that differs by group": partial(column_by_block, numeric=False),
    **{
        f"curved activity: {shape}": partial(curved_activity, shape=shape)
        for shape in ("log", "plateau", "hump", "U")
    },
    "a correlated column": correlated_column,
    "classrooms": partial(classrooms, sizes=(20, 20, 20), marked=False),
    "marked classrooms": partial(classrooms, sizes=(14, 22, 32), marked=True),
    "few girls, five names each": partial(few_girls, capped=True),
    "few girls, any number of names": partial(few_girls, capped=False),
    "three names each, in circles": capped_groups,
    "three names each, often mutual": capped_mutual,
    "absent boys": absent,
    "waves: constant homophily": partial(panel, keep=0.7, homophily=1.2),
    "waves: a street": partial(panel, keep=0.5, street=True),
    "waves: faint groups": partial(panel, keep=0.5, mixing=0.3),
    "waves: movers and dropouts": partial(panel, keep=0, movers=4, dropouts=5),
    "crossed layers": crossed_layers,
    "unmarked dislike": unmarked_dislike,
    "dating": dating,
    "bosses": bosses,
    "core and rim": core_and_rim,
    "food web": food_web,
    "planted, even": planted,
    "planted, uneven": planted_uneven,
    "directed blocks": directed_blocks,
    "hidden rows": hidden_rows,
    "hidden incomes": hidden_incomes,
    "counts": counts,
    "nested": nested,
    "hubs": hubs,
}
