"""How far to trust a fit, and what to try next."""

from collections.abc import Iterator

import pandas as pd

from lpjmm._base.advice import as_category, either, option
from lpjmm._claims.columns import notable
from lpjmm._claims.communities import explaining
from lpjmm._claims.layers import unlike_layers
from lpjmm._claims.wording import MOST_NAMED, counted, listed, name_of
from lpjmm._communities.communities import SURE
from lpjmm._findings.checks.agreement import in_words, steadiness
from lpjmm._findings.effects.derived_columns import is_derived
from lpjmm._findings.findings import Findings
from lpjmm._findings.groups.profile import columns_of
from lpjmm._model.settings import EXTENDED
from lpjmm._network.columns import is_numeric
from lpjmm._report.text.communities import is_limited

_DOMINANT = 3  # an effect that multiplies a tie's probability by this may stand in for groups
_DEGREES = ("degree_sd", "out_degree_sd", "in_degree_sd", "first_degree_sd", "second_degree_sd")
_EXTENDED_COVERS = (*_DEGREES, "reciprocity")


def trust_in_brief(fit: Findings, checks: pd.DataFrame | None) -> str:
    if fit.settings.quick:
        return "This is a quick fit, so treat all this as rough."
    if not fit.checks.ok and fit.is_steady:
        return (
            "The model's runs agree on its answers, which may be reported; but they did not settle "
            "on one map, so that is provisional."
        )
    if not fit.checks.ok:
        return "The model's runs did not settle on one answer, so treat all this as provisional."
    doubts = ["the model misses some features of the ties"] * bool(
        checks is not None and checks["misses"].any()
    )
    doubts += ["there is a warning about the data"] * bool(fit.caveats)
    ending = f", but {listed(doubts)}: see Trust below" if doubts else ""
    return (
        f"The model's {'runs' if fit.settings.chains > 1 else 'run'} settled on one answer{ending}."
    )


def trust(fit: Findings, checks: pd.DataFrame | None) -> Iterator[str]:
    report = fit.diagnostics()
    if report.ok:
        yield "The chains converged."
    elif fit.settings.quick:
        yield "This is a quick fit, too short to converge, so treat all this as rough."
        yield from in_words(fit.answers, quick=True)
    elif report.answers is not None and report.answers["steady"].any():
        yield "The chains have not converged, so treat the map and who stands out as provisional."
    else:
        yield "The chains have not converged, so treat all this as provisional."
    if report.agreement is not None and not fit.settings.quick:
        kinds = report.agreement["agree"].groupby(
            lambda name: "the effects' signs" if name.startswith("sign") else f"the {name}"
        )
        agreed = kinds.all()
        for agree, opening in ((True, "They still agree on"), (False, "They do not agree on")):
            if (agreed == agree).any():
                yield f"{opening} {listed(agreed.index[agreed == agree])}."
    if report.answers is not None and report.answers["steady"].any():
        yield from steadiness(report.answers)
    if checks is not None and len(checks):
        missed = checks["name"][checks["misses"]].unique().tolist()
        if len(missed) > MOST_NAMED:
            missed[MOST_NAMED:] = ["more"]
        passed = f"{(~checks['misses']).sum()} of" if missed else "all"
        ending = f"; it misses on {listed(missed)}" if missed else ""
        yield f"The model passes {passed} {len(checks)} checks of fit{ending}."
        if missed:
            yield _still_holds(fit, set(checks["statistic"][checks["misses"]]))
    yield from fit.caveats


def _still_holds(fit: Findings, missed: set[str]) -> str:
    """What may be reported in spite of these misses."""
    safe = ["the communities' observed densities and profiles"] * fit.has_communities
    safe += ["the overall associations"] * (len(fit.overall_table) > 0)
    doubts = ["the model's own intervals and certainties, which may be too confident"]
    doubts += ["activity and popularity"] * bool(missed & {*_DEGREES} and fit.settings.node_effects)
    opening = (
        f"You may still report {listed(safe)}, which do not assume that it fits. " if safe else ""
    )
    return f"{opening}Be wary of {', and of '.join(doubts)}."


def advice(fit: Findings, checks: pd.DataFrame | None) -> Iterator[str]:
    report, found = fit.diagnostics(), fit.shown
    if fit.disagreement:
        yield "Settle the layers' disagreement, as said above, before you report any communities."
        return
    if fit.settings.quick:
        yield f"Before you publish, fit again without the option {option('quick')}."
    elif not report.ok and fit.is_steady:
        yield f"To report the map too, allow a longer run with {option('max_minutes')}."
    elif report.separate_modes:
        yield (
            f"The chains found different maps: try more {option('dims')}, more {option('chains')}, "
            "or both."
        )
    elif not report.ok:
        yield f"Allow a longer run with {option('max_minutes')}."
    missed = () if checks is None else checks["statistic"][checks["misses"]]
    if fit.settings.model != EXTENDED and any(name in _EXTENDED_COVERS for name in missed):
        yield (
            f"Fit again with {either('lpjmm.analyze', 'lpjmm analyze')}, which allows for unequal "
            "degrees and returned ties."
        )
    if unlike_layers(fit):
        yield "Report each layer's own communities, and not the pooled ones."
        return
    if is_limited(fit):
        yield f"Allow more {option('groups')} to see the communities."
        return
    if found.count < 2:
        yield "Do not read the map's clumps, or the mixture's groups, as communities."
        return
    if fit.shows_adjusted and (dominant := explaining(fit, _DOMINANT)):
        view = "" if fit.settings.quick else ", or choose that view on the map"
        yield (
            f"To see communities that coincide with {listed(dominant)}, use "
            f"communities(adjusted=False) in Python{view}."
        )
    modelled = fit.distinctions.index[fit.distinctions["within"].isna()]
    columns = columns_of(fit.posterior.terms)
    others = (name for name in notable(fit, "between") if name not in modelled)
    if free := next((n for n in others if not is_derived(n, columns[n], fit.network)), None):
        way = (
            ""
            if fit.settings.model == EXTENDED
            else f" with {either('lpjmm.analyze', 'lpjmm analyze')}"
        )
        column = columns[free]
        coded = not is_numeric(column) and all(map(str.isdecimal, column.dropna()))
        how = as_category(free) if coded else f"name it in the option {option('covariates')}"
        yield f"To measure the effect of {name_of(free)}{way}, {how}."
    elif fit.disclosure.withheld:
        yield (
            "To see what the communities have in common, name columns in the option "
            f"{option('describe')}."
        )
    elif fit.network.node_data is None:
        yield (
            "To see what the communities have in common, give a table in the option "
            f"{option('nodes')}."
        )
    if fit.structure() == "continuum":
        yield "Use the regions to describe the map, and do not treat their borders as findings."
    elif fit.structure() == "unclear":
        yield "Use the communities to describe the network, but do not call them separate groups."
    elif doubtful := int((found.certainty < SURE).sum()):
        nodes = counted(doubtful, "node")
        yield f"Check a node's certainty before you rely on it: it is below {SURE:.0%} for {nodes}."
    else:
        yield "Look through each community's members for what they have in common."
