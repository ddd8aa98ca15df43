"""Generators that were invented to fool the checks themselves."""

from functools import partial

import numpy as np
from scipy.spatial.distance import cdist

from benchmarks.claims.case import (
    BY_COLUMNS,
    CONTINUUM,
    GROUPS,
    Case,
    Fact,
    Generator,
    Rng,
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


def groups_with_closure(rng: Rng) -> Case:
    """A third of the ties go to a partner's partner, across borders too."""
    ties = edges(block_chances(np.arange(80) % 4, 6, 0.15), rng)
    for node in rng.integers(80, size=120):
        paths = (ties[node] @ ties) * (1 - ties[node]) * (np.arange(80) != node)
        if paths.any():
            other = rng.choice(80, p=paths / paths.sum())
            ties[node, other] = ties[other, node] = 1
    return case(ties, [*GROUPS, may("active node"), may("broker")])


def very_sparse(rng: Rng) -> Case:
    """Random ties, so few that the network falls into pieces."""
    return case(edges(np.full((100, 100), 0.012), rng))


def school_years(rng: Rng) -> Case:
    """Separate years, each of which mingles with the next."""
    year = np.arange(90) % 5
    return case(
        edges(np.array([0.45, 0.07, 0.005, 0.005, 0.005])[abs(year[:, None] - year)], rng), GROUPS
    )


def ring_with_hubs(rng: Rng) -> Case:
    angle, activity = rng.uniform(0, 2 * np.pi, 90), 0.6 * rng.normal(size=90)
    places = np.c_[np.cos(angle), np.sin(angle)]
    ties = edges(logistic(sums(activity) - 3.5 * cdist(places, places), 10), rng)
    return case(ties, [*CONTINUUM, *busy(activity)])


def villages(rng: Rng) -> Case:
    """The denser a village, the more of it is landed. Within one, land does nothing."""
    village = np.arange(75) % 3
    landed = rng.random(75) < np.array([0.2, 0.5, 0.8])[village]
    ties = edges(same(village) * np.array([0.18, 0.3, 0.45])[village], rng)
    return case(
        ties,
        [
            *GROUPS,
            may("distinction", "land"),
            *busy(village + 0.5 * (village > 0) * rng.random(75)),
        ],
        {"land": labelled(landed)},
    )


def grades(rng: Rng) -> Case:
    """Everyone names four, and those with the very best grades far more often."""
    grade = rng.uniform(1, 10, 60)
    ties = nominations(np.tile(2.0 * (grade > 8.5), (60, 1)), 4, rng)
    return case(
        ties,
        [Fact("receiver", "grade"), *busy(1 * (grade > 8.5), "popular node")],
        {"grade": grade},
        directed=True,
    )


def pecking_order(rng: Rng) -> Case:
    """Random pairs meet, and the heavier nearly always wins."""
    weight, met = rng.normal(size=40), edges(np.full((40, 40), 0.4), rng)
    wins = np.triu(weight[:, None] - weight > 0.4 * rng.normal(size=met.shape), 1)
    facts = [
        Fact("sender", "weight"),
        Fact("receiver", "weight", -1),
        Fact("reciprocity", direction=-1),
    ]
    facts += [*busy(weight), *busy(-weight, "popular node")]
    return case(met * (wins | np.tril(~wins.T, -1)), facts, {"weight": weight}, directed=True)


def many_idle_columns(rng: Rng) -> Case:
    activity = rng.normal(0, 0.4, (2, 60))
    ties = arcs(
        logistic(activity[0][:, None] + activity[1] + 2.5 * same(np.arange(60) % 3), 7), rng
    )
    columns = {f"number {n}": rng.lognormal(0, n / 3, 60) for n in (1, 2, 3)}
    columns |= {f"category {n}": labelled(rng.integers(n, size=60)) for n in (2, 3, 5)}
    facts = [
        *GROUPS,
        may("reciprocity", direction=1),
        *busy(activity[0]),
        *busy(activity[1], "popular node"),
    ]
    return case(ties, facts, columns, directed=True)


def hubs_in_rare_levels(rng: Rng) -> Case:
    """Activity has a heavy tail, so one node can make a small category seem busy."""
    activity = 1 + rng.pareto(1.8, 80)
    ties = edges(logistic(sums(np.log(activity)), 7), rng)
    return case(
        ties,
        busy(activity),
        {"job": labelled(rng.permutation(np.repeat(range(5), (56, 9, 6, 5, 4))))},
    )


def seniority(rng: Rng) -> Case:
    """Newcomers attach to those who have many ties, who are the early ones."""
    ties = np.pad(1 - np.eye(4), (0, 76))
    for node in range(4, 80):
        chosen = rng.choice(80, 3, False, ties.sum(axis=0) / ties.sum())
        ties[node, chosen] = ties[chosen, node] = 1
    return case(
        ties, [Fact("activity", "arrival", -1), may("active node")], {"arrival": np.arange(80.0)}
    )


def interviewed_women(rng: Rng) -> Case:
    """Only the pairs of those interviewed are known, and most of them are women."""
    woman = np.arange(80) % 2 == 0
    asked, ties = rng.random(80) < np.where(woman, 0.7, 0.25), edges(np.full((80, 80), 0.12), rng)
    return case(np.where(asked[:, None] | asked, ties, np.nan), (), {"sex": labelled(woman)})


def talkative_elders(rng: Rng) -> Case:
    """Counts of contacts are the product of two activities, which rise with age."""
    age = rng.uniform(20, 70, 50)
    activity = 0.03 * (age - 45) + 0.2 * rng.normal(size=50)
    met = np.triu(rng.poisson(3 * np.exp(sums(activity))), 1)
    return case(
        met + met.T > 0,
        [Fact("activity", "age"), *busy(activity)],
        {"age": age},
        weights=met + met.T,
    )


def closer_within_teams(rng: Rng) -> Case:
    """Who is tied is random. Ties within a team are stronger."""
    team, ties = np.arange(60) % 3, edges(np.full((60, 60), 0.2), rng)
    weights = np.triu(ties * rng.lognormal(same(team), 0.7))
    return case(
        ties,
        [Fact("weight", "team"), may("distinction", "team"), *BY_COLUMNS],
        {"team": labelled(team)},
        weights=weights + weights.T,
    )


def two_densities(rng: Rng, second: float) -> Case:
    """Sharing a sex adds 1.2 to the log odds in a sparse layer, and `second` in a dense one."""
    sex = np.arange(60) % 2
    ties = [
        edges(logistic(effect * same(sex), degree), rng)
        for effect, degree in ((1.2, 6), (second, 22))
    ]
    facts = [
        Fact("similarity", "sex", layer=None if second else "layer1"),
        may("distinction", "sex"),
        *BY_COLUMNS,
    ]
    return case(
        ties, facts + [Fact("layer difference", "sex", -1)] * (not second), {"sex": labelled(sex)}
    )


def busier_waves(rng: Rng) -> Case:
    """Ties double, and who is active changes. The groups stay."""
    inside, activities = 2.8 * same(np.arange(54) % 3), rng.normal(0, 0.5, (2, 54))
    chances = [
        logistic(inside + sums(own), degree)
        for own, degree in zip(activities, (6, 12), strict=True)
    ]
    return case(
        waves_of(chances, 0.5, rng), [*GROUPS, Fact("persistence"), may("active node")], waves=True
    )


def parties(rng: Rng) -> Case:
    """Ties come in batches: parties of four, mostly of one group. Nobody moves."""
    groups, ties = np.arange(54) % 3, np.zeros((2, 54, 54))
    for wave in np.repeat([0, 1], 40):
        odds = np.where(groups == rng.integers(3), 1, 0.05)
        guests = rng.choice(54, 4, False, odds / odds.sum())
        ties[wave][np.ix_(guests, guests)] = 1
    return case(ties, [*GROUPS, may("active node"), may("persistence", direction=1)], waves=True)


def merging_groups(rng: Rng, kind: str) -> Case:
    """Two of three groups become one, or the reverse. Nobody moves."""
    three = np.arange(60) % 3
    chances = [block_chances(groups, 11, 0.1) for groups in (three, three // 2)]
    ties = waves_of(chances[:: 1 if kind == "merger" else -1], 0.3, rng)
    return case(ties, [*GROUPS, Fact("persistence"), Fact("change"), Fact(kind)], waves=True)


GENERATORS: dict[str, Generator] = {
    "groups with closure": groups_with_closure,
    "very sparse": very_sparse,
    "school years": school_years,
    "a ring with hubs": ring_with_hubs,
    "villages of unequal density": villages,
    "the best grades attract": grades,
    "a pecking order": pecking_order,
    "six idle columns": many_idle_columns,
    "hubs in rare levels": hubs_in_rare_levels,
    "preferential attachment": seniority,
    "mostly women interviewed": interviewed_women,
    "talkative elders": talkative_elders,
    "stronger ties within teams": closer_within_teams,
    "one homophily at two densities": partial(two_densities, second=1.2),
    "homophily in one layer": partial(two_densities, second=0),
    "waves: parties": parties,
    "waves: busier": busier_waves,
    "waves: a merger": partial(merging_groups, kind="merger"),
    "waves: a split": partial(merging_groups, kind="split"),
}
