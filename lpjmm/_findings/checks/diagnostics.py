"""Judging whether a fit can be trusted, in plain words."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from lpjmm._base.advice import option
from lpjmm._base.labels import some
from lpjmm._base.types import Bools, Floats, Ints, NodeId
from lpjmm._export.arviz_bridge import summarise
from lpjmm._findings.checks.agreement import as_agreement, in_words, steadiness
from lpjmm._model.terms import describe_methods
from lpjmm._network.display import panel
from lpjmm._network.layer import runs_of
from lpjmm._network.limits import MIN_NODES
from lpjmm._network.network import connected_parts
from lpjmm._posterior.draws import Posterior
from lpjmm._posterior.sites import site_posterior
from lpjmm._summaries.partitions import pairs_together
from lpjmm._summaries.procrustes import align, consensus

_R_HAT = 1.01
_ESS_PER_CHAIN = 100
# These two summarise all positions or memberships, and are held to a looser standard.
_OVERALL = ["log_likelihood", "pairs_together"]
_OVERALL_R_HAT = 1.05
DIVERGENT_SHARE = 0.001
_NODE_R_HAT = 1.2
_DISPUTED_SHARE = 0.25  # of the nodes, before the whole map counts as disputed
_MOST_PARTS = 300  # in which the chains' positions are compared
_VAGUE_SPREAD = 0.5  # of the map's radius

QUICK = (
    "Its intervals and certainties are rough, and often too confident. Before you publish, make a "
    "full fit."
)


@dataclass(frozen=True, eq=False)
class Diagnostics:
    """Whether the chains converged. Print it for the verdict in words.

    Attributes
    ----------
    ok
        True if there are no ``problems``.
    problems, remarks
        Reasons to distrust the fit, each with what to try; and limits of a fit that is sound.
    max_r_hat, min_ess_bulk
        The worst over the model's parameters. The log-likelihood and the share of pairs in one
        group have looser limits and are left out, so a problem may quote a worse figure.
    ambiguous_nodes
        Nodes that the chains place differently, or whose position is spread over much of the map.
    separate_modes
        Whether the chains seem to sit in different modes.
    table
        The summary, with a row for the share of pairs that are in one group.
    agreement
        Where chains disagree: whether they still ``agree`` on the communities, the sign of each
        effect and the tie probabilities, with the ``evidence``. Otherwise None.
    answers
        Where several chains have not converged: the ``mc_error`` of the communities, of each effect
        and of the tie probabilities, and whether each is ``steady`` enough to report. Otherwise
        None.
    """

    ok: bool
    problems: tuple[str, ...]
    remarks: tuple[str, ...]
    max_r_hat: float
    min_ess_bulk: float
    divergences: int
    ambiguous_nodes: tuple[NodeId, ...]
    table: pd.DataFrame
    separate_modes: bool = False
    agreement: pd.DataFrame | None = None
    answers: pd.DataFrame | None = None

    def __repr__(self) -> str:
        lines = (f"- {line}" for line in (*self.problems, *self.remarks))
        return "\n".join([self._headline(), *lines])

    def _repr_html_(self) -> str:
        figures = self.table[["mean", "q2.5", "q97.5", "ess_bulk", "r_hat"]]
        return panel(self._headline(), (*self.problems, *self.remarks), figures)

    def _headline(self) -> str:
        if QUICK in self.problems:
            return "A quick fit is too short to converge."
        verdict = "The chains converged" if self.ok else "The chains have NOT converged"
        return (
            f"{verdict}: largest R-hat {self.max_r_hat:.3f}, smallest bulk ESS "
            f"{self.min_ess_bulk:.0f}, {self.divergences} divergences.{self._beyond_parameters()}"
        )

    def _beyond_parameters(self) -> str:
        """A sentence, where a problem may quote worse figures than the parameters have."""
        overall = self.table[self.table.index.isin(_OVERALL)]
        if not failing(overall, 1) or QUICK in self.problems:
            return ""
        return (
            " These figures cover the model's parameters. For the map as a whole "
            f"({' and '.join(overall.index)}), R-hat is up to {overall['r_hat'].max():.3f} and "
            f"the bulk ESS down to {overall['ess_bulk'].min():.0f}."
        )


def diagnose(posterior: Posterior) -> Diagnostics:
    chains = len(posterior.draws["a"])
    table = summarise(checked_quantities(posterior))
    parameters = table.drop(index=_OVERALL, errors="ignore")
    diverging = posterior.sampler["diverging"]
    disputed, vague = _ambiguous(posterior)

    problems = _mixing_problems(table, chains)
    if diverges_often(posterior):
        problems.append(
            f"{diverging.sum()} of {diverging.size} draws diverged, so part of the posterior may "
            f"be missed. Try a longer {option('warmup')}, fewer {option('dims')} or "
            f"{option('groups')}, or tighter {option('priors')}."
        )
    if mode_problem := _mode_problem(posterior, table, disputed):
        problems.insert(0, mode_problem)
    if posterior.terms.settings.quick:  # so few draws cannot tell another mode from a slow chain
        problems, mode_problem, disputed = [QUICK], None, np.zeros_like(disputed)

    nodes = posterior.network.nodes
    ambiguous = tuple(nodes[i] for i in np.flatnonzero(disputed | vague))
    remarks = []
    if ambiguous:
        remarks.append(
            f"The positions of {len(ambiguous):,} node(s) are ambiguous, since their ties fit more "
            f"than one place: {some(ambiguous, 10)}."
        )
    if not posterior.terms.sites and len(parts := _parts_with_ties(posterior)) > 1:
        remarks.append(
            f"The network has {len(parts):,} parts with no tie between them. How they lie relative "
            "to each other is barely determined, so chains may arrange them differently."
        )
    if chains == 1:
        remarks.append(f"One chain cannot reveal a second mode. Run four {option('chains')}.")
    remarks += describe_methods(posterior.terms)
    return Diagnostics(
        ok=not problems,
        problems=tuple(problems),
        remarks=tuple(remarks),
        max_r_hat=float(parameters["r_hat"].max()),
        min_ess_bulk=float(parameters["ess_bulk"].min()),
        divergences=int(diverging.sum()),
        ambiguous_nodes=ambiguous,
        table=table,
        separate_modes=bool(mode_problem),
    )


def with_answers(report: Diagnostics, table: pd.DataFrame, quick: bool) -> Diagnostics:
    """`table` is that of `compare_chains`."""
    remarks = [] if quick else [" ".join(steadiness(table))]
    report = replace(report, answers=table[["mc_error", "steady"]])
    if quick or report.separate_modes or len(_high_r_hat(report.table)):
        report, remarks = (
            replace(report, agreement=as_agreement(table)),
            [*in_words(table, quick), *remarks],
        )
    return replace(report, remarks=(*remarks, *report.remarks))


def checked_quantities(posterior: Posterior) -> dict[str, Floats]:
    quantities = posterior.identified()
    if "group" in posterior.draws:
        together = pairs_together(posterior.draws["group"].astype(np.int16))
        if np.ptp(together) > 0:
            quantities["pairs_together"] = together
    return quantities


def diverges_often(posterior: Posterior) -> bool:
    return bool(posterior.sampler["diverging"].mean() > DIVERGENT_SHARE)


def failing(table: pd.DataFrame, chains: int) -> list[str]:
    """The rows whose R-hat is too high, or that have too few effective draws."""
    return [*dict.fromkeys([*_high_r_hat(table).index, *_low_ess(table, chains).index])]


def times_longer(table: pd.DataFrame, chains: int) -> float:
    """About how many times its length a run would need, were its chains only slow."""
    by_r_hat = (table["r_hat"] - 1) / (_r_hat_limits(table) - 1)
    ratios = np.r_[by_r_hat, _ess_limits(table, chains) / table["ess_bulk"]]
    return float(np.nan_to_num(ratios.max(), nan=np.inf))


def _r_hat_limits(table: pd.DataFrame) -> Floats:
    return np.where(table.index.isin(_OVERALL), _OVERALL_R_HAT, _R_HAT)


def _ess_limits(table: pd.DataFrame, chains: int) -> Ints:
    return _ESS_PER_CHAIN * np.where(table.index.isin(_OVERALL), 1, chains)


def _high_r_hat(table: pd.DataFrame) -> pd.Series:
    # Negated, so that a chain that never moved, whose figures are NaN, fails too.
    return table["r_hat"][~(table["r_hat"] <= _r_hat_limits(table))]


def _low_ess(table: pd.DataFrame, chains: int) -> pd.Series:
    return table["ess_bulk"][~(table["ess_bulk"] >= _ess_limits(table, chains))]


def _mixing_problems(table: pd.DataFrame, chains: int) -> list[str]:
    problems = []
    if len(high := _high_r_hat(table)):
        problems.append(
            f"The chains disagree on {some(high.index.tolist())} (R-hat up to {high.max():.3f}). "
            f"Allow a longer run with {option('max_minutes')}."
        )
    if len(low := _low_ess(table, chains)):
        problems.append(
            f"There are too few effective draws of {some(low.index.tolist())} (as few as "
            f"{low.min():.0f}). Keep more {option('draws')}, or allow a longer run with "
            f"{option('max_minutes')}."
        )
    return problems


def _ambiguous(posterior: Posterior) -> tuple[Bools, Bools]:
    """The nodes that chains place differently, and those spread over much of the map."""
    if sites := posterior.terms.sites:
        found = np.zeros((2, len(posterior.network.nodes)), bool)
        for number, site in enumerate(sites):
            if len(site.nodes) >= MIN_NODES:
                found[:, site.nodes] = _ambiguous(site_posterior(posterior, number))
        return found[0], found[1]
    z, parts = posterior.position_draws(), _parts_with_ties(posterior)
    aligned = align(z, consensus(np.concatenate(z)))
    radius_squared = aligned.var(axis=2).sum(axis=-1).mean()
    vague = aligned.var(axis=1).sum(axis=-1).mean(axis=0) > _VAGUE_SPREAD**2 * radius_squared
    disputed = np.zeros_like(vague)
    # Each part is aligned alone, since parts without a tie between them can lie in any order.
    for nodes in sorted(parts, key=len)[-_MOST_PARTS:]:
        z = aligned[:, :, nodes]
        if len(parts) > 1:
            z = align(z, consensus(np.concatenate(z)))
        within = z.var(axis=1).sum(axis=-1).mean(axis=0)
        between = z.mean(axis=1).var(axis=0, ddof=min(1, len(z) - 1)).sum(axis=-1)
        disputed[nodes] = (len(nodes) > 2) & (within + between > _NODE_R_HAT**2 * within)
    return disputed, vague


def _mode_problem(posterior: Posterior, table: pd.DataFrame, disputed: Bools) -> str | None:
    levels = posterior.draws["log_likelihood"].mean(axis=1)
    split = table.loc["log_likelihood", "r_hat"] > _OVERALL_R_HAT and disputed.any()
    if not split and disputed.mean() <= _DISPUTED_SHARE:
        return None
    listed = ", ".join(f"{level:.1f}" for level in levels)
    return (
        f"The chains seem to sit in different modes: they place {disputed.sum()} of "
        f"{len(disputed)} nodes differently, with mean log-likelihoods {listed}. Results average "
        f"over these modes, with weights that may be wrong. Try more {option('dims')}, more "
        f"{option('chains')}, or each connected part alone."
    )


def _parts_with_ties(posterior: Posterior) -> list[Ints]:
    """The nodes of each connected part, not counting isolates."""
    labels = connected_parts(posterior.network)
    return [nodes for nodes in runs_of(labels, 1) if len(nodes) > 1]
