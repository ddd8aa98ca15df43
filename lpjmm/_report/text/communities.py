"""The headline, and what the verdict tells of the communities besides its claims."""

from collections.abc import Iterator

import numpy as np

from lpjmm._claims.claims import claims_of
from lpjmm._claims.communities import communities, own_columns
from lpjmm._claims.layers import unlike_layers
from lpjmm._claims.wording import MOST_SIZES, counted, listed, percent
from lpjmm._communities.communities import SURE, Communities
from lpjmm._findings.findings import Findings
from lpjmm._findings.groups.profile import pooled_densities
from lpjmm._network.layer import runs_of
from lpjmm._network.network import layers_of
from lpjmm._network.unobserved import blocks_of, if_all_were_asked
from lpjmm._observed.observed import observed

_FAINT, _STRONG = 0.1, 0.9  # evidence between these is quoted
_MOST_LISTED = 30


def is_limited(fit: Findings) -> bool:
    return fit.adjusted.has_evidence and fit.settings.most_communities == 1


def headline(fit: Findings) -> str:
    count, said = fit.adjusted.count, {claim.kind for claim in claims_of(fit, communities)}
    if unlike_layers(fit):
        found = f"Communities that differ by {'wave' if fit.settings.waves else 'layer'}"
    elif count < 2:
        found = "One community" if is_limited(fit) else "No evidence of communities"
        found += "" if fit.shows_adjusted else f" beyond {own_columns(fit)}"
    elif "continuum" in said:
        found = f"A continuum of {count:,} regions"
    elif "groups" in said:
        main = len(fit.adjusted.main_sizes)
        found = f"{main:,} main groups" if 1 < main < count else f"{count:,} groups"
    else:
        found = f"{count:,} communities"
    found += f" among {len(fit.network.nodes):,} nodes"
    return found + ", but the layers disagree" * bool(fit.disagreement)


def details(fit: Findings, with_levels: bool) -> Iterator[str]:
    found = fit.adjusted
    if unlike_layers(fit):
        yield "They differ by layer, so see each layer's own."
        return
    if found.count > 1:
        yield from _several(fit)
    elif not found.has_evidence:
        if found.evidence > _FAINT:
            yield f"There is a faint sign of some ({_graded(found)})."
        if fit.shows_adjusted:
            yield "No split stands out from chance, so all nodes with a tie are given community 1."
        else:
            yield "The report shows these, which communities(adjusted=False) gives in Python."
    levels = fit.finder(fit.shows_adjusted).levels if with_levels else []
    if others := [count for count in levels if count != fit.shown.count]:
        yield f"The map also offers a split into {listed(others, 'or')}."
    if unplaced := len(fit.network.nodes) - len(found.placed):
        has = "has no {} tie, and is" if unplaced == 1 else "have no {} tie, and are"
        is_signed = len(observed(fit.network).cohesive) < len(fit.network.layers)
        has = has.format("positive" if is_signed else "observed")
        yield f"{counted(unplaced, 'node')} {has} not placed (community 0)."
    if fit.settings.has_own_maps:
        yield f"This pools all {'waves' if fit.settings.waves else 'layers'}."


def _several(fit: Findings) -> Iterator[str]:
    found, structure = fit.adjusted, fit.structure_of(fit.adjusted)
    if fit.network.modes is not None and found.count <= MOST_SIZES:
        seconds = np.bincount(found.partition, fit.network.modes[found.placed]).astype(int)
        pairs = zip(found.sizes - seconds, seconds, strict=True)
        sizes = listed(f"{first:,} + {second:,}" for first, second in pairs)
        yield f"Of the first side and the second, they hold {sizes}."
    yield from _design(fit)
    if (parts := fit.finder(True).parts).are_pooled:
        yield (
            f"One of these is no group: it holds {parts.n_small:,} small parts that no tie joins, "
            "to keep within the limit on communities."
        )
    elif parts.n_small:
        are = "is merely a small part" if parts.n_small == 1 else "are merely small parts"
        yield f"Of these, {parts.n_small:,} {are} that no tie joins to the rest."
    if structure.kind == "groups":
        joined = [own + 1 for own in runs_of(structure.islands, 1) if len(own) > 1]
        if (count := sum(map(len, joined))) > _MOST_LISTED:
            yield f"No clear gap parts {count:,} of the communities from some other."
        elif joined:
            yield f"No clear gap parts communities {'; nor '.join(map(listed, joined))}."
    if found.evidence < _STRONG:
        yield f"The evidence that there are any is weak ({_graded(found)})."
    low, high = np.quantile(found.counts, [0.05, 0.95], method="nearest")
    low, high = min(low, found.count), max(high, found.count)
    span = (
        f", which give {low:,} {'or' if high == low + 1 else 'to'} {high:,}" if low < high else ""
    )
    share = percent(np.mean(found.counts == found.count))
    yield f"Their number is {found.count:,} in {share} of the model's draws{span}."
    if structure.kind == "groups":
        sure, placed = int((found.certainty >= SURE).sum()), len(found.placed)
        many = f"{sure:,} of {placed:,}" if sure < placed else f"all {placed:,}"
        yield f"At this level, the certainty is {SURE:.0%} or more for {many} nodes."


def _design(fit: Findings) -> Iterator[str]:
    if all(layer.possible.is_all for layer in layers_of(fit.network)):
        return
    found = fit.adjusted
    blocks = blocks_of([*map(if_all_were_asked, layers_of(fit.network))], found.placed)
    if not blocks.any():
        return
    if len(np.unique([blocks, found.partition], axis=1).T) == found.count == blocks.max() + 1:
        yield (
            "They are the study's design, not a finding: every pair between them was marked as "
            "impossible."
        )
    else:
        yield (
            f"Pairs marked as impossible divide the nodes into {blocks.max() + 1} sets. Borders "
            "between those are the study's design, not a finding."
        )


def _graded(found: Communities) -> str:
    return f"{found.evidence:.2f} on a scale from 0 to 1"


def without_distinctions(fit: Findings) -> Iterator[str]:
    if fit.shown.count < 2 or unlike_layers(fit):
        return
    known = len(fit.distinctions)
    if fit.disclosure.withheld:
        yield "No column that you named clearly does." if known else "You named no column."
    else:
        yield "No column of the node table clearly does." if known else "There is no node table."
    inside, across = pooled_densities(fit.network, fit.shown)
    kind = "positive " * (len(observed(fit.network).cohesive) < len(fit.network.layers))
    opening = f"Over all {kind}layers, " if len(fit.network.layers) > 1 else ""
    against = "" if np.isnan(across) else f", against {percent(across)} of those between them"
    yield f"{opening}{percent(inside)} of the pairs within them are tied{against}."
