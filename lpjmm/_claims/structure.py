"""The claims that one set of communities supports: a whole network's, or one layer's."""

from collections.abc import Iterator

from lpjmm._claims.claim import Claim, not_found
from lpjmm._claims.wording import counted, name_of, sizes_in_words
from lpjmm._communities.communities import Communities
from lpjmm._communities.rule import Finder
from lpjmm._findings.findings import Findings
from lpjmm._observed.check import Check
from lpjmm._observed.observed import ENOUGH_MODULARITY


def clustering(finder: Finder) -> Check:
    excess = finder.excess_modularity()
    return Check(
        excess >= ENOUGH_MODULARITY,
        f"The best split is {min(excess, 99):.0f} standard deviations clearer than in random "
        "networks with the same degrees.",
    )


def structure_claims(
    fit: Findings, found: Communities, beyond: str = "", number: int | None = None
) -> Iterator[Claim]:
    layer = None if number is None else fit.network.layers[number]
    subject, where = f"ties{beyond}", "" if layer is None else f" in {name_of(layer)}"
    if not found.has_evidence:
        yield not_found(
            "clustering", subject, f"There is no evidence of communities{where}{beyond}.", layer
        )
        return
    structure, ties = fit.structure_of(found, number), f"The ties{where}"
    sizes = f"of {sizes_in_words(found.sizes)} nodes"
    if structure.kind == "groups":
        sentence = (
            f"{ties} form separate groups{beyond}: the clearest split has {found.count:,}, {sizes}."
        )
        if len(main := found.main_sizes) < found.count and len(main) > 1:
            sentence = (
                f"{ties} form separate groups{beyond}: the clearest split has {len(main):,} main "
                f"ones, of {sizes_in_words(main)} nodes, and "
                f"{counted(found.count - len(main), 'small cluster')}."
            )
    elif structure.kind == "continuum":
        sentence = (
            f"{ties} form a continuum{beyond}, or groups that blend into each other, so the "
            f"borders of its {found.count:,} regions, {sizes}, are a convenience."
        )
    elif structure.kind == "unclear":
        sentence = (
            f"{ties} cluster{beyond}, but it is unclear whether the {found.count:,} communities, "
            f"{sizes}, are separate groups or run into each other."
        )
    else:
        sentence = f"{ties} cluster more than by chance, but only one community was allowed."
    if (check := clustering(fit.finder(True, number))).passed:
        yield Claim("clustering", subject, 1, sentence, check, found.evidence, layer)
        if structure.check:
            yield Claim(structure.kind, subject, 1, sentence, structure.check, found.count, layer)
