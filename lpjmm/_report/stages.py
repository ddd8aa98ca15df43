"""Progress while a report is made."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from tqdm import tqdm

from lpjmm._claims.claims import claims_of
from lpjmm._findings.findings import Findings
from lpjmm._report.web.map_data import levels_of

# The fit keeps each of these, so that the tables, figures and sentences share them.
_SUMMARIES: dict[str, Callable[[Findings], object]] = {
    "convergence": Findings.diagnostics,
    "communities": lambda fit: fit.profile(),
    "coarser and finer communities": lambda fit: fit.settings.by_site or levels_of(fit),
    "effects": lambda fit: (fit.effects(), fit.overall_table),
    "centrality": lambda fit: fit.settings.by_site or fit.central,
    "claims": claims_of,
    "checks of fit": Findings.goodness_of_fit,
}
_BAR = "Making the report: step {n} of {total} ({desc}), {elapsed} elapsed"


@contextmanager
def stages(fit: Findings, later: int, shown: bool) -> Iterator[Callable[[str], None]]:
    """Work out the fit's summaries, then hand over a function that begins each `later` stage."""
    total = len(_SUMMARIES) + later
    with tqdm(desc="starting", total=total, disable=not shown, bar_format=_BAR) as bar:

        def begin(name: str) -> None:
            bar.n += 1
            bar.set_description_str(name)

        for name, summarise in _SUMMARIES.items():
            begin(name)
            summarise(fit)
        yield begin
