"""What changes from one wave to the next."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from lpjmm._base.types import Ints, NodeId
from lpjmm._claims.claim import Claim
from lpjmm._claims.wording import counted, first_names, listed, name_of, percent
from lpjmm._communities.across_layers import majorities, overlaps, sides
from lpjmm._communities.communities import SURE
from lpjmm._communities.gaps import FEWEST_MEMBERS
from lpjmm._findings.findings import Findings
from lpjmm._observed.check import Check
from lpjmm._observed.observed import observed
from lpjmm._observed.patterns import crossing_shares
from lpjmm._observed.ties import Ties
from lpjmm._summaries.partitions import adjusted_rand

_ALIKE = 0.9  # an adjusted Rand index
_LASTING = 0.6  # see _transfer. Ties that come in batches differ more than chance, but keep this
_APART, _MINGLED = 0.5, 0.75  # ties between two communities, as a share of what chance gives


def likeness(first: Ints, second: Ints) -> float:
    both = first * second > 0
    return adjusted_rand(first[both], second[both]) if both.sum() > 1 else 1.0


@dataclass(frozen=True)
class Step:
    """From the layer `earlier` to `later`, with each node's community `before` and `after`."""

    fit: Findings
    number: int  # among the steps
    earlier: int
    later: int
    before: Ints
    after: Ints

    def claims(self) -> Iterator[Claim]:
        ties, alike = observed(self.fit.network), likeness(self.before, self.after)
        first, second = ties.layers[self.earlier], ties.layers[self.later]
        if (check := ties.change(self.earlier, self.later)).passed and alike < _ALIKE:
            yield from self._mergers(first, second)
            if _transfer(first.partners, second.partners, self.before, self.after) < _LASTING:
                yield self._claim("change", "ties", "the pattern of ties changed", check, 1 - alike)
        yield from self._moves()

    def _claim(self, kind: str, subject: NodeId, event: str, check: Check, size: float) -> Claim:
        earlier, later = (self.fit.network.layers[n] for n in (self.earlier, self.later))
        sentence = f"From {name_of(earlier)} to {name_of(later)}, {event}."
        return Claim(kind, subject, int(size > 0), sentence, check, size or np.nan, later)

    def _mergers(self, first: Ties, second: Ties) -> Iterator[Claim]:
        """And splits, which are the same with time reversed."""
        for kind, parted, joined, layers in (
            ("merger", self.before, self.after, (first, second)),
            ("split", self.after, self.before, (second, first)),
        ):
            table = overlaps(parted, joined)
            goes_to = majorities(table)[0] & (table >= FEWEST_MEMBERS)
            for whole in np.flatnonzero(goes_to.sum(axis=0) > 1) + 1:
                parts = np.flatnonzero(goes_to[:, whole - 1]) + 1
                event = f"communities {listed(parts)} merged into community {whole}"
                if kind == "split":
                    event = f"community {whole} split into communities {listed(parts)}"
                check = _mingle(np.isin(parted, parts) * parted, *layers)
                yield self._claim(kind, f"community {whole}", event, check, len(parts))

    def _moves(self) -> Iterator[Claim]:
        fit, before, after, nodes = self.fit, self.before, self.after, self.fit.network.nodes
        chances = fit.changes()["probability"].to_numpy().reshape(-1, len(nodes))[self.number]
        turnover, checks = fit.turnover(self.number), {}
        for node in np.argsort(-chances, kind="stable")[: (chances >= SURE).sum()].tolist():
            own = sides(before, after, before[node], after[node])
            ((lost, gained),) = turnover.counts(np.array([node]), *own)
            checks[node] = Check(
                lost[0] > lost[1] and gained[1] > gained[0],
                f"It lost {lost[0]} partners in its old community and {lost[1]} in the new, and "
                f"gained {gained[0]} and {gained[1]}.",
            )
        if not (movers := [node for node, own in checks.items() if own.passed]):
            yield self._claim("move", "nodes", "no node clearly moved", Check(True, ""), 0)
        for node in movers:
            who = listed(first_names(nodes[one] for one in movers))
            event = f"{counted(len(movers), 'node')} moved to another community: {who}"
            yield self._claim("move", nodes[node], event, checks[node], chances[node])


def _transfer(
    earlier: sparse.csr_array, later: sparse.csr_array, before: Ints, after: Ints
) -> float:
    """The lesser share of its modularity that either wave's split keeps in the other's ties."""

    def modularity(partners: sparse.csr_array, labels: Ints) -> float:
        crossing, chance = crossing_shares(partners, labels)
        return chance - crossing

    ways = ((earlier, later, before), (later, earlier, after))
    shares = [
        modularity(other, labels) / modularity(own, labels)
        for own, other, labels in ways
        if len(set(labels) - {0}) > 1
    ]
    return min(shares, default=1)


def _mingle(labels: Ints, apart: Ties, together: Ties) -> Check:
    """Whether the communities with these `labels` keep apart in one wave, and not in the other."""
    members, shares = np.flatnonzero(labels), []
    differ = labels[members, None] != labels[members]
    for layer in (apart, together):
        tied = layer.partners[members][:, members].toarray()
        degrees = tied.sum(axis=0)
        shares.append(tied[differ].sum() * degrees.sum() / max(degrees @ differ @ degrees, 1))
    return Check(
        shares[0] < _APART and shares[1] > _MINGLED,
        f"Ties between them are {percent(shares[0])} of what chance gives while they are apart, "
        f"and {percent(shares[1])} while they are one.",
    )
