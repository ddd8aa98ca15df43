"""Studies of many classes, and what is true of them."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial

from benchmarks.claims.case import Case, Fact, Generator, Rng, may
from benchmarks.networks.classes import Design, draw_study

_ALIKE = Design(sizes=(14, 24), baseline=-1.0, baseline_spread=0, homophily=0, spread=0, cliques=0)
_CLIQUES = (may("clustering"), may("groups"))
_SEX = Fact("similarity", "sex")
_UNEVEN = (may("variation", "baseline"), may("unusual site"))


def study(rng: Rng, design: Design, facts: Iterable[Fact], size: bool = False) -> Case:
    covariates = ["sex", "home", "mark", "track", *["size"] * size]
    network = draw_study(design, rng).network()
    return Case(network, [Fact("reciprocity"), *facts], {"covariates": covariates})


def _of(facts: Iterable[Fact], size: bool = False, **changes: float) -> Generator:
    return partial(study, design=replace(_ALIKE, **changes), facts=facts, size=size)  # type: ignore[arg-type]


GENERATORS = {
    "classes: all alike": _of([]),
    # Like goes with like in some, and with unlike in as many others.
    "classes: opposite": _of(
        [Fact("variation", "sex"), Fact("variation", "baseline"), *_UNEVEN, *_CLIQUES],
        spread=0.6,
        baseline_spread=0.35,
        baseline=-1.3,
        cliques=1,
    ),
    "classes: a track explains": _of(
        [_SEX, Fact("site density", "track=vocational"), Fact("site similarity")],
        baseline=-1.4,
        homophily=0.6,
        track_density=0.4,
        track_homophily=0.7,
    ),
    "classes: one is dense": _of(
        [_SEX, Fact("unusual site", "c1"), may("variation", "baseline")],
        baseline=-1.4,
        homophily=0.5,
        odd_baseline=1.1,
    ),
    # With five names each, a smaller share of a large class is named.
    "classes: five names each": _of(
        [_SEX, Fact("site density", "size", -1), may("variation", "baseline"), *_CLIQUES],
        size=True,
        baseline=-0.6,
        homophily=0.7,
        cliques=1,
        most=5,
    ),
}
