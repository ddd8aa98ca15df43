"""How long a run is at first, and how far it may grow while its checks fail."""

from dataclasses import dataclass, replace
from typing import Literal

from lpjmm._base.advice import option
from lpjmm._base.checks import finite_number
from lpjmm._base.errors import InputError
from lpjmm._model.settings import Settings
from lpjmm._model.terms import Terms
from lpjmm._model.terms.node_effects import NodeEffects
from lpjmm._sampler.problem.nuts import MANY_NODES, choose_nuts

Draws = int | Literal["enough"]

_DRAWS, _LARGE_DRAWS, _FEW_DRAWS = 1000, 450, 250
_QUICK_WARMUP, _QUICK_DRAWS = 40, 30
_SMALL_NODES = 500
_USUAL_WORK = 300  # seconds a chain, which is ten minutes for four on two cores
_MOST_WORK = 1800
_MOST_STORED_NUMBERS = 100_000_000
_MOST_ITERATIONS = 10_000_000


@dataclass(frozen=True)
class Length:
    """A run doubles its draws until it has `most_draws`, and then its thinning."""

    most_draws: int
    may_grow: bool
    max_minutes: float | None = None
    spent: float = 0.0  # the work of an earlier run, in fewer dimensions

    def most_work(self, first: float, done: float, seconds: float) -> float:
        """Given the `work` of the first run, and of all so far, which took `seconds`."""
        if self.max_minutes is None:
            return min(max(_USUAL_WORK, 6 * first), 64 * first, _MOST_WORK) - self.spent
        return (self.spent + done) * 60 * self.max_minutes / seconds - self.spent


def usual_warmup(n_nodes: int, quick: bool) -> int:
    """Of the extended model, whose tuning needs few draws where it averages over many nodes."""
    return _QUICK_WARMUP if quick else 300 if n_nodes <= _SMALL_NODES else 250


def plan_length(
    terms: Terms, draws: Draws | None, thin: int | None, max_minutes: float | None
) -> tuple[Settings, Length]:
    """The settings of the first run, and its limits."""
    n_nodes = len(terms.network.nodes)
    if isinstance(draws, str) and draws != "enough":
        raise InputError(f"draws must be a whole number or 'enough'; got {draws!r}.")
    if max_minutes is not None:
        max_minutes = finite_number(option("max_minutes"), max_minutes, positive=True)
    if terms.settings.quick:
        if draws == "enough" or max_minutes is not None:
            raise InputError(
                f"A quick fit never goes on, so it cannot take {option('max_minutes')} or "
                f"{option('draws')} set to 'enough'. Leave those out, or quick."
            )
        draws, thin = _QUICK_DRAWS if draws is None else draws, 1 if thin is None else thin
    maps = 1 + len(terms.network.layers) * terms.settings.has_own_maps
    numbers = n_nodes * (maps * terms.settings.dims + 1 + len(terms[NodeEffects].roles))
    usual = _DRAWS if n_nodes <= MANY_NODES else _LARGE_DRAWS
    if terms.settings.chains * usual * numbers > _MOST_STORED_NUMBERS:
        usual = _FEW_DRAWS
    first = usual if draws is None or draws == "enough" else draws
    if draws == "enough":
        first = _FEW_DRAWS
    elif draws is None and thin is None and n_nodes <= _SMALL_NODES:  # half of them often pass
        first = max(usual // 2, _FEW_DRAWS)
    settings = replace(
        terms.settings, draws=first, thin=choose_nuts(terms).thin if thin is None else thin
    )
    most = usual if draws in (None, "enough") else settings.draws
    _check_size(settings, most, numbers)
    return settings, Length(
        most, thin is None or max_minutes is not None or draws == "enough", max_minutes
    )


def _check_size(settings: Settings, draws: int, numbers_in_a_draw: int) -> None:
    if (stored := settings.chains * draws * numbers_in_a_draw) > _MOST_STORED_NUMBERS:
        raise InputError(
            f"These chains and draws would store {stored:,} numbers, and the limit is "
            f"{_MOST_STORED_NUMBERS:,}. Keep fewer {option('draws')}, and raise {option('thin')} "
            "instead."
        )
    if (iterations := settings.warmup + draws * settings.thin) > _MOST_ITERATIONS:
        raise InputError(
            f"warmup + draws * thin is {iterations:,} iterations a chain, and the limit is "
            f"{_MOST_ITERATIONS:,}. Lower {option('warmup')} or {option('thin')}: a few thousand "
            "usually suffice."
        )
