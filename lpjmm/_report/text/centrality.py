"""Who stands out."""

from collections.abc import Iterator

from lpjmm._findings.findings import Findings
from lpjmm._report.text.wording import first_names, listed

_MEANINGS = {
    "activity": "activity (ties sent, beyond what their positions explain)",
    "popularity": "popularity (ties received, likewise)",
    "brokerage": "brokerage (ties spread over several communities)",
}
_UNDIRECTED = "activity (more ties than their positions explain)"


def measures_of(fit: Findings) -> list[str]:
    """Without direction, popularity is activity. In a continuum, whoever lies on a border would
    seem a broker."""
    dropped = {
        "popularity": not any(fit.network.directed),
        "brokerage": fit.structure() != "groups",
    }
    return [name for name in fit.central.draws if not dropped.get(name)]


def central(fit: Findings) -> Iterator[str]:
    nobody = []
    for measure in measures_of(fit):
        nodes = first_names(fit.network.nodes[n] for n in fit.central.standing_out(measure))
        is_plain = measure == "activity" and not any(fit.network.directed)
        if nodes:
            yield f"In {_UNDIRECTED if is_plain else _MEANINGS[measure]}: {listed(nodes)}."
        else:
            nobody.append(measure)
    if nobody:
        yield f"Nobody clearly does in {listed(nobody, 'or')}."
    if "activity" not in fit.central.draws:
        yield "This model does not measure activity or popularity."
