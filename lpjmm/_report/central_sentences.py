"""Who stands out."""

from collections.abc import Iterator

from lpjmm._report.wording import first_names, listed
from lpjmm._result.fit import Fit

_MEANINGS = {
    "activity": "activity (ties sent, beyond what their positions explain)",
    "popularity": "popularity (ties received, likewise)",
    "brokerage": "brokerage (ties spread over several communities)",
}
_UNDIRECTED = "activity (more ties than their positions explain)"


def measures_of(fit: Fit) -> list[str]:
    """Without direction, popularity is activity. In a continuum, whoever lies on a border would
    seem a broker."""
    dropped = {
        "popularity": not any(fit.network.directed),
        "brokerage": fit.structure() != "groups",
    }
    return [name for name in fit._centrality.draws if not dropped.get(name)]


def central(fit: Fit) -> Iterator[str]:
    nobody = []
    for measure in measures_of(fit):
        nodes = first_names(fit.network.nodes[n] for n in fit._centrality.standing_out(measure))
        is_plain = measure == "activity" and not any(fit.network.directed)
        if nodes:
            yield f"In {_UNDIRECTED if is_plain else _MEANINGS[measure]}: {listed(nodes)}."
        else:
            nobody.append(measure)
    if nobody:
        yield f"Nobody clearly does in {listed(nobody, 'or')}."
    if "activity" not in fit._centrality.draws:
        yield "This model does not measure activity or popularity."
