"""How long a run is at first, and how far it may grow while its checks fail."""

import math
from dataclasses import dataclass, replace
from typing import Literal

from lpjmm._base.advice import option
from lpjmm._base.checks import finite_number
from lpjmm._base.errors import InputError
from lpjmm._model.settings import EXTENDED, Settings
from lpjmm._model.terms import Terms
from lpjmm._model.terms.node_effects import NodeEffects
from lpjmm._network.limits import MAX_NODES
from lpjmm._sampler.problem.nuts import HUGE_MAP, MANY_NODES, choose_nuts, is_large_map

Draws = int | Literal["enough"]

_DRAWS, _LARGE_DRAWS, _FEW_DRAWS = 1000, 450, 250
_QUICK_WARMUP, _QUICK_DRAWS = (40, 25), (30, 15)  # the second of a huge map
_SMALL_NODES = 500
_LARGE_WARMUP, _STEADY_DRAWS = 125, 112
_USUAL_WORK = 300  # seconds a chain, which is ten minutes for four on two cores
_MOST_WORK = 1800
MOST_STORED_NUMBERS = 100_000_000
_MOST_ITERATIONS = 10_000_000


@dataclass(frozen=True)
class Length:
    """A run doubles its draws until it has `most_draws`, and then its thinning."""

    most_draws: int
    may_grow: bool
    max_minutes: float | None = None
    spent: float = 0.0  # the work of an earlier run, in fewer dimensions
    until_steady: bool = False  # or else until it converges

    def most_work(self, first: float, done: float, seconds: float) -> float:
        """Given the `work` of the first run, and of all so far, which took `seconds`."""
        if self.max_minutes is None:
            return min(max(_USUAL_WORK, 6 * first), 64 * first, _MOST_WORK) - self.spent
        return (self.spent + done) * 60 * self.max_minutes / seconds - self.spent


def usual_warmup(n_nodes: int, quick: bool, by_site: bool) -> int:
    """Of the extended model, whose tuning needs few draws where it averages over many nodes."""
    if is_large_map(n_nodes, by_site) and not quick:
        return _LARGE_WARMUP
    return _QUICK_WARMUP[n_nodes > HUGE_MAP] if quick else 300 if n_nodes <= _SMALL_NODES else 250


def plan_length(
    terms: Terms, draws: Draws | None, thin: int | None, max_minutes: float | None
) -> tuple[Settings, Length]:
    """The settings of the first run, and its limits."""
    n_nodes = len(terms.network.nodes)
    if isinstance(draws, str) and draws != "enough":
        raise InputError(f"draws must be a whole number or 'enough'; got {draws!r}.")
    if max_minutes is not None:
        max_minutes = finite_number(option("max_minutes"), max_minutes, positive=True)
    maps = 1 + len(terms.network.layers) * terms.settings.has_own_maps
    numbers = n_nodes * (maps * terms.settings.dims + 1 + len(terms[NodeEffects].roles))
    room = max(MOST_STORED_NUMBERS // (terms.settings.chains * numbers), 10)
    if terms.settings.quick:
        if draws == "enough" or max_minutes is not None:
            raise InputError(
                f"A quick fit never goes on, so it cannot take {option('max_minutes')} or "
                f"{option('draws')} set to 'enough'. Leave those out, or quick."
            )
        draws, thin = (
            min(_QUICK_DRAWS[n_nodes > HUGE_MAP], room) if draws is None else draws,
            1 if thin is None else thin,
        )
    usual = _DRAWS if n_nodes <= MANY_NODES else _LARGE_DRAWS
    if usual > room:
        usual = _FEW_DRAWS if n_nodes <= MAX_NODES or terms.sites else room
    first = usual if draws is None or draws == "enough" else draws
    if draws == "enough":
        first = min(_FEW_DRAWS, usual)
    elif draws is None and thin is None and n_nodes <= _SMALL_NODES:  # half of them often pass
        first = max(usual // 2, _FEW_DRAWS)
    usual_thin, settings = choose_nuts(terms).thin, terms.settings
    can_tell = settings.model == EXTENDED and settings.chains > 1
    is_usual = (draws, thin, max_minutes) == (None,) * 3
    until_steady = can_tell and is_usual and is_large_map(n_nodes, settings.by_site)
    if until_steady:
        first = min(_STEADY_DRAWS, usual)
        usual_thin = math.ceil(_STEADY_DRAWS / first)
    settings = replace(settings, draws=first, thin=usual_thin if thin is None else thin)
    most = usual if draws in (None, "enough") else settings.draws
    _check_size(settings, most, numbers)
    may_grow = thin is None or max_minutes is not None or draws == "enough"
    return settings, Length(most, may_grow, max_minutes, until_steady=until_steady)


def _check_size(settings: Settings, draws: int, numbers_in_a_draw: int) -> None:
    if (stored := settings.chains * draws * numbers_in_a_draw) > MOST_STORED_NUMBERS:
        raise InputError(
            f"These chains and draws would store {stored:,} numbers, and the limit is "
            f"{MOST_STORED_NUMBERS:,}. Keep fewer {option('draws')}, and raise {option('thin')} "
            "instead."
        )
    if (iterations := settings.warmup + draws * settings.thin) > _MOST_ITERATIONS:
        raise InputError(
            f"warmup + draws * thin is {iterations:,} iterations a chain, and the limit is "
            f"{_MOST_ITERATIONS:,}. Lower {option('warmup')} or {option('thin')}: a few thousand "
            "usually suffice."
        )
