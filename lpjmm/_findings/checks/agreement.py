"""Which answers hold in every chain, where the chains have not converged.

An answer's Monte Carlo error is how far it would move in another run. Chains are independent, so
their differences measure that even where they sit in different modes.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd

from lpjmm._base.labels import some
from lpjmm._base.types import Floats
from lpjmm._communities.rule import Finder
from lpjmm._network.network import ties_at
from lpjmm._posterior.draws import Posterior
from lpjmm._posterior.pairwise import predictors, random_pairs
from lpjmm._summaries.pairs import mean_probabilities
from lpjmm._summaries.partitions import adjusted_rand

_SAME_PARTITION = 0.8  # the adjusted Rand index
_SAME_SIGN = 0.25  # the most that the chains' probabilities of a positive effect may differ
_SAME_PREDICTIONS = 0.95  # the correlation
_STEADY = 0.1
_WORK, _MOST_PAIRS = 20_000_000, 100_000  # the work is pairs times draws
_EFFECTS = (
    "b[",
    "g[",
    "main_effect[",
    "persistence[",
    "reciprocity[",
    "weight_slope[",
    "site_effect[",
)


class _Answer(NamedTuple):
    answer: str
    agree: bool
    evidence: str
    mc_error: float

    @property
    def is_steady(self) -> bool:
        return self.agree and self.mc_error <= _STEADY


def compare_chains(
    posterior: Posterior, summary: pd.DataFrame, finders: Sequence[Finder]
) -> pd.DataFrame:
    """A row for the communities of the `finders`, for each effect and for the predictions."""
    return _table(posterior, summary, _communities(finders), _predictions([posterior]))


def compare_by_site(
    study: Posterior, summary: pd.DataFrame, sites: Sequence[tuple[Posterior, Finder]]
) -> pd.DataFrame:
    """The same, judged on some of a study's sites. The communities' figures are their means."""
    least, error = np.mean([_likeness([finder]) for _, finder in sites], axis=0)
    evidence = f"mean adjusted Rand index between chains {least:.2f}"
    communities = _Answer("communities", bool(least >= _SAME_PARTITION), evidence, error)
    return _table(study, summary, communities, _predictions([one for one, _ in sites]))


def _table(
    posterior: Posterior, summary: pd.DataFrame, communities: _Answer, predictions: _Answer
) -> pd.DataFrame:
    rows = [communities, *_effects(posterior, summary), predictions]
    steady = [row.is_steady and not posterior.terms.settings.quick for row in rows]
    return pd.DataFrame(rows).set_index("answer").assign(steady=steady)


def unsteady_effects(posterior: Posterior, summary: pd.DataFrame) -> list[str]:
    return [row.answer for row in _effects(posterior, summary) if not row.is_steady]


def as_agreement(table: pd.DataFrame) -> pd.DataFrame:
    named = table.rename(lambda name: f"sign of {name}" if name.startswith(_EFFECTS) else name)
    return named[["agree", "evidence"]]


def in_words(table: pd.DataFrame, quick: bool) -> Iterator[str]:
    alike = "The chains agree on" if quick else "The chains still agree on"
    against = "They do not agree on" if table["agree"].any() else "The chains do not agree on"
    for agree, opening in ((True, alike), (False, against)):
        rows = table[table["agree"] == agree]
        signs = [name for name in rows.index if name.startswith(_EFFECTS)]
        parts = [f"the {name} ({said})" for name, said in rows["evidence"].drop(signs).items()]
        if signs:
            is_all = len(signs) == len(table) - 2 > 1
            parts.append(f"the sign of {'every effect' if is_all else some(signs)}")
        if parts:
            yield f"{opening} {'; '.join(parts)}."


def named(table: pd.DataFrame, steady: bool) -> dict[str, float]:
    """The answers that are `steady`, or that are not, each with its largest error."""
    errors = table["mc_error"][table["steady"] == steady]
    effects = [name for name in errors.index if name.startswith(_EFFECTS)]
    found = {f"the {name}": error for name, error in errors.drop(effects).items()}
    if len(effects) == len(table) - 2 > 0:
        return found | {"the model's effects": errors[effects].max()}
    which = f"{len(effects)} of the model's {len(table) - 2} effects"
    return found | ({which if steady else some(effects): errors[effects].max()} if effects else {})


def steadiness(table: pd.DataFrame) -> Iterator[str]:
    for steady, opening in (
        (True, "Steady between the chains, and so fit to report"),
        (False, "Not steady, and so provisional"),
    ):
        parts = [f"{name} ({error:.2f})" for name, error in named(table, steady).items()]
        if parts:
            yield f"{opening}: {'; '.join(parts)}."
    yield f"In brackets is the largest Monte Carlo error. A steady answer's is at most {_STEADY}."


def _likeness(finders: Sequence[Finder]) -> tuple[float, float]:
    """The least between two chains, and the largest Monte Carlo error."""
    least, error = 1.0, 0.0
    for finder in filter(lambda one: len(one.placed), finders):
        found = finder.by_chain()
        least = min([least, *(adjusted_rand(*pair) for pair in combinations(found, 2))])
        likeness = [adjusted_rand(own, finder.default.partition) for own in found]
        error = max(error, 1 - float(np.mean(likeness)))
    return least, error


def _communities(finders: Sequence[Finder]) -> _Answer:
    least, error = _likeness(finders)
    evidence = f"adjusted Rand index between chains at least {least:.2f}"
    return _Answer("communities", least >= _SAME_PARTITION, evidence, error)


def _effects(posterior: Posterior, summary: pd.DataFrame) -> Iterator[_Answer]:
    for name, draws in posterior.identified().items():
        if name.startswith(_EFFECTS):
            positive = (draws > 0).mean(axis=1)
            evidence = f"positive with probability {positive.min():.2f} to {positive.max():.2f}"
            between = draws.mean(axis=1).std(ddof=1) / len(draws) ** 0.5
            error = np.maximum(between, summary["mcse"][name]) / summary["sd"][name]
            yield _Answer(name, bool(np.ptp(positive) <= _SAME_SIGN), evidence, float(error))


def _by_chain(posterior: Posterior) -> Floats:
    """The mean probabilities of some pairs."""
    network, n_chains = posterior.network, len(posterior.draws["a"])
    picks = posterior.picks(max(len(posterior.picks()), n_chains))
    pairs = random_pairs(network, min(_WORK // len(picks), _MOST_PAIRS), np.random.default_rng(0))
    ties = ties_at(network, pairs.ends)
    return np.array(
        [
            mean_probabilities(predictors(posterior, pairs, own), ties).ravel()
            for own in np.array_split(picks, n_chains)
        ]
    )


def _predictions(posteriors: Sequence[Posterior]) -> _Answer:
    means = np.hstack([*map(_by_chain, posteriors)])
    least = float(np.corrcoef(means).min())
    error = np.sqrt(means.var(axis=0, ddof=1).mean() / len(means)) / means.mean(axis=0).std()
    evidence = f"correlation between chains at least {least:.2f}"
    return _Answer("tie probabilities", least >= _SAME_PREDICTIONS, evidence, float(error))
