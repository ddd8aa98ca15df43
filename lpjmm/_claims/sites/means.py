"""What holds on average over the sites."""

from collections.abc import Iterator

import numpy as np
from scipy import stats

from lpjmm._claims import effect_sentences
from lpjmm._claims.claim import Claim, not_found
from lpjmm._claims.structure import clustering
from lpjmm._claims.wording import counted
from lpjmm._findings.effects.table import direction
from lpjmm._findings.sites.pooled import SIMILARITY, Pooled
from lpjmm._findings.sites.study import Study
from lpjmm._model.contrasts import MAIN_KINDS
from lpjmm._network.network import Network
from lpjmm._observed.check import LEVEL, Check

_BY_CHANCE = 0.05  # the most that a site without any structure is taken to have some


def mean_effects(fit: Study) -> Iterator[Claim]:
    found = [*of_columns(fit.network, fit.pooled.of_columns)]
    yield from (claim for claim in found if claim.direction)
    table, others = fit.effects(), fit.pooled.of_other_ties
    for one in others:  # groups alone make ties mutual and lasting, so the model must agree
        kind = one.contrast.kind
        own = table[(table["kind"] == kind) & table.index.isin([one.layer], "layer")]
        for (_, term), sign in zip(own.index, direction(own).tolist(), strict=True):
            if sign and sign == one.direction:
                given, without = np.nanmean(one.shares, axis=0)
                sentence = effect_sentences.of_other_tie(
                    fit.network, kind, one.layer, one.cut, given, without
                )
                about = _in_most_sites(one, LEVEL / len(others)), given - without, one.layer
                yield Claim(kind, term, sign, _on_average(sentence), *about, (term, sign))
    yield from (claim for claim in found if not claim.direction)


def of_columns(network: Network, rows: list[Pooled]) -> Iterator[Claim]:
    """Similarity comes first, and within a family the largest change."""
    unclear: list[effect_sentences.Found] = []
    for kinds in (SIMILARITY, ("weight",), MAIN_KINDS):
        family = [one for one in rows if one.contrast.kind in kinds]
        for one in sorted(family, key=lambda one: -abs(np.nan_to_num(one.figures[5]))):
            if one.direction and (check := _in_most_sites(one, LEVEL / len(family))).passed:
                sign, sentence = effect_sentences.of_column(network, one)
                kind, subject = effect_sentences.kind_of(one), (one.feature or one.column).name
                about = one.figures[5], one.layer, (one.contrast.name, one.direction)
                yield Claim(kind, subject, sign, _on_average(sentence), check, *about)
            elif kinds == SIMILARITY:
                unclear.append(one)
    for row in unclear:
        sentence = effect_sentences.of_unclear(network, unclear)
        yield not_found("similarity", row.contrast.name, sentence, row.layer)


def _on_average(sentence: str) -> str:
    return f"On average over the sites, {sentence[0].lower()}{sentence[1:]}"


def _in_most_sites(found: Pooled, level: float) -> Check:
    gaps = found.direction * found.gaps[~np.isnan(found.gaps)]
    agreeing = int((gaps > 0).sum())
    return Check(
        bool(2 * agreeing > len(gaps) and gaps.mean() > 0 and found.pool.tail() < level),
        f"The plain shares of tied pairs point that way in {agreeing} of {len(gaps)} sites.",
    )


def communities_in_sites(fit: Study) -> Iterator[Claim]:
    """In how many there are any. Of many sites, a few have some by chance."""
    tied = [part for part in fit.parts.values() if len(part.adjusted.placed)]
    clustered = [p for p in tied if p.adjusted.has_evidence and clustering(p.finder(True)).passed]
    grouped = sum(part.structure() == "groups" for part in clustered)
    subject = "ties beyond the covariates" if fit.posterior.terms.columns else "ties"
    beyond, sites = subject.removeprefix("ties"), counted(len(fit.posterior.terms.sites), "site")

    def is_many(count: int) -> Check:
        return Check(
            stats.binom.sf(count - 1, len(tied), _BY_CHANCE) < LEVEL,
            "Each of them passed the check of one network, which chance would let about "
            f"{_BY_CHANCE * len(tied):.1f} do at most.",
        )

    if not (check := is_many(len(clustered))).passed:
        sentence = f"No more sites show communities{beyond} than chance could give."
        yield not_found("clustering", subject, sentence)
        return
    sentence = f"The ties cluster into communities{beyond} in {len(clustered)} of the {sites}."
    yield Claim("clustering", subject, 1, sentence, check, len(clustered) / len(tied))
    sentence = f"In {grouped} of them, they form separate groups."
    yield Claim("groups", subject, 1, sentence, is_many(grouped), grouped / len(tied))
