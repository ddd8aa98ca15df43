"""How the sites differ: by how much, with which of their columns, and which stand out."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy import stats
from scipy.special import ndtr

from lpjmm._claims.claim import Claim, not_found
from lpjmm._claims.wording import figure, in_layer, listed, name_of, percent
from lpjmm._findings.sites.effects import counterpart
from lpjmm._findings.sites.pooled import SIMILARITY, Associations, Explained, Pooled
from lpjmm._findings.sites.study import Study
from lpjmm._model.terms.sites import SPREAD_SCALE, Sites
from lpjmm._network.network import Network
from lpjmm._observed.check import LEVEL, Check, beats_shuffles
from lpjmm._summaries.meta_analysis import pool

_SECOND_LOOK = 0.1  # a one-sided level, for a test that only guards another
_FEWEST_OTHERS, _MOST_UNUSUAL = 5, 3  # sites
_FENCE = 1.5  # times the distance between the quartiles


def _what(found: Pooled) -> str:
    name = name_of(found.contrast.name)
    return {
        "density": "density",
        "reciprocity": "how often ties are returned",
        "persistence": "how often ties last",
        **dict.fromkeys(("number", "category"), f"how far ties go with likeness in {name}"),
    }.get(found.contrast.kind, f"how far ties go with {name}")


def variation(fit: Study) -> Iterator[Claim]:
    """The spread of the weight of distance has no check in the ties, so it is never claimed."""
    if fit.too_few:
        return
    varying, layers = fit.posterior.terms[Sites].varying, fit.network.layers
    seen = {one: counterpart(one, layers[one.layer], fit.pooled) for one in varying}
    found = {(row.layer, one.term): row for one, row in seen.items() if row}
    beyond = ", beyond what their columns explain" * bool(fit.posterior.terms.site_columns)
    unclear = []
    for (layer, term), row in found.items():
        (ratio, chance), spread = row.unevenness, fit.spreads.loc[layer, term]
        if not spread["varies"] or chance >= 2 * LEVEL / len(found):
            unclear += [(layer, term, row)] * (row.contrast.kind in SIMILARITY)
            continue
        sentence = (
            f"The sites differ in {_what(row)}{in_layer(fit.network, layer)}"
            f"{beyond * (row.design.shape[1] > 1)}: the coefficient's standard deviation between "
            f"them is {figure(spread['sd'], 2)}."
        )
        evidence = f"The sites' own estimates vary {figure(ratio, 2)} times as much as by chance."
        yield Claim("variation", term, 1, sentence, Check(True, evidence), spread["sd"], layer)
    for layer, term, _ in unclear:
        names = (name_of(name) + in_layer(fit.network, own) for own, name, _ in unclear)
        opening = "Beyond what their columns explain, no" if beyond else "No"
        sentence = f"{opening} clear difference between sites was found for {listed(names, 'or')}."
        yield not_found("variation", term, sentence, layer)


def site_columns(fit: Study) -> Iterator[Claim]:
    return of_site_columns(fit.network, fit.pooled.explained)


def of_site_columns(network: Network, rows: list[Explained]) -> Iterator[Claim]:
    said = set()
    for one in rows:
        is_clear = one.of.pool.tail(one.place) < LEVEL / len(rows)
        if is_clear and (claim := _explained(network, one)).check.passed:
            said.add(one.feature.column.name)
            yield claim
    idle = [name for name in dict.fromkeys(r.feature.column.name for r in rows) if name not in said]
    for name in idle:
        sentence = (
            f"No clear association was found between a site's {listed(map(name_of, idle), 'or')} "
            "and its density or its effects of likeness."
        )
        yield not_found("site density", name, sentence)


def _explained(network: Network, found: Explained) -> Claim:
    row, feature, sign = found.of, found.feature, int(np.sign(found.figures[0]))
    direction = -sign if row.contrast.kind == "number" else sign
    name = name_of(feature.column.name)
    who = f"sites with a higher {name}"
    if feature.reference is not None:
        label = name_of(feature.name.removeprefix(f"{feature.column.name}="))
        who = f"sites whose {name} is “{label}”, compared with “{name_of(feature.reference)}”"
    likeness = "likeness in " * (row.column.kind != "pairs") + name_of(row.contrast.name)
    does = f"ties go {'more' if direction > 0 else 'less'} with {likeness}"
    if row.contrast.kind == "density":
        does = f"a {'larger' if sign > 0 else 'smaller'} share of the pairs is tied"
    sentence = f"In {who}, {does}{in_layer(network, row.layer)}."

    known = ~np.isnan(row.gaps + feature.column.values)
    ranks, values = stats.rankdata(row.gaps[known]), stats.rankdata(feature.values[known])
    ranks, values = ranks - ranks.mean(), values - values.mean()
    correlation = ranks @ values / max(np.linalg.norm(ranks) * np.linalg.norm(values), 1e-9)
    check = Check(
        beats_shuffles(lambda order: sign * ranks @ values[order], 0 * ranks, _SECOND_LOOK),
        f"Over {known.sum()} sites, its rank correlation with the plain shares of tied pairs is "
        f"{correlation:z.2f}.",
    )
    contrast = found.contrast
    subject = feature.name if row.contrast.kind == "density" else contrast.name
    about = found.figures[0], row.layer, (contrast.name, sign)
    return Claim(contrast.kind, subject, direction, sentence, check, *about)


def unusual_sites(fit: Study) -> Iterator[Claim]:
    return of_unusual_sites(fit.network, [s.name for s in fit.posterior.terms.sites], fit.pooled)


def of_unusual_sites(network: Network, names: Sequence[str], of: Associations) -> Iterator[Claim]:
    rows = [*of.densities, *(one for one in of.of_columns if one.contrast.kind in SIMILARITY)]
    for row in rows:
        known = np.flatnonzero(~np.isnan(row.estimates + row.gaps))
        if len(known) - row.design.shape[1] < _FEWEST_OTHERS:
            continue
        left = row.estimates - row.design @ (row.pool.weights @ row.pool.means)
        scores = abs(left / np.sqrt(row.variances + row.pool.spread**2))[known]
        for site in known[np.argsort(-scores)[:_MOST_UNUSUAL]].tolist():
            if _chance_of(row, site) < LEVEL / len(rows) / len(known):
                yield _unusual(network, row, names[site], site, int(np.sign(left[site])))


def _chance_of(row: Pooled, site: int) -> float:
    """That a new site, as the others foretell it, would lie as far out on that side."""
    others = np.where(np.arange(len(row.variances)) == site, np.inf, row.variances)
    rest, own = pool(row.estimates, others, row.design, SPREAD_SCALE), row.design[site]
    spreads = np.sqrt(row.variances[site] + rest.spreads**2 + rest.errors**2 @ own**2)
    return 0.5 - abs(rest.weights @ ndtr((row.estimates[site] - rest.means @ own) / spreads) - 0.5)


def _unusual(network: Network, row: Pooled, name: str, site: int, sign: int) -> Claim:
    low, middle, high = np.nanquantile(row.gaps, [0.25, 0.5, 0.75])
    own, is_density = row.gaps[site], row.contrast.kind == "density"
    direction = -sign if row.contrast.kind == "number" else sign
    figures = f"Its density is {percent(own)}, where the median is {percent(middle)}."
    if not is_density:
        figures = (
            f"The shares of tied pairs, at high values of the term and at low, differ by "
            f"{100 * own:z.0f} points, where the median is {100 * middle:z.0f}."
        )
    sentence = (
        f"The site “{name_of(name)}” is unusually {'high' if direction > 0 else 'low'} in "
        f"{_what(row)}{in_layer(network, row.layer)}."
    )
    is_far = sign * (own - (high if sign > 0 else low)) > _FENCE * (high - low)
    check = Check(bool(is_far), figures)
    return Claim("unusual site", name, direction, sentence, check, own - middle, row.layer)
