"""Progress while a report is made."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import count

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
# Rough shares of the time, in a network that is large enough for it to matter. Later stages have 5.
_SHARES = dict(zip(_SUMMARIES, (30, 3, 3, 8, 6, 5, 20), strict=True))
_BAR = "Making the report: {desc}, {elapsed} elapsed{postfix}"
_NOTICEABLE = 5  # seconds


@contextmanager
def stages(fit: Findings, later: int, shown: bool) -> Iterator[Callable[[str], None]]:
    """Work out the fit's summaries, then hand over a function that begins each `later` stage."""
    total, shares = len(_SUMMARIES) + later, [*_SHARES.values(), *[5] * later]
    began, numbers = time.monotonic(), count(1)
    with tqdm(desc="starting", disable=not shown, bar_format=_BAR) as bar:

        def begin(name: str) -> None:
            done = sum(shares[: (number := next(numbers)) - 1])
            if (seconds := time.monotonic() - began) > _NOTICEABLE:
                left = tqdm.format_interval(seconds * (sum(shares) - done) / done)
                bar.set_postfix_str(f"about {left} left", refresh=False)
            bar.set_description_str(f"step {number} of {total} ({name})")

        for name, summarise in _SUMMARIES.items():
            begin(name)
            summarise(fit)
        yield begin
