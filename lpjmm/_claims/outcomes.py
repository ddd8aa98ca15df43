"""What is said of influence and selection. It is never more than "consistent with"."""

from collections.abc import Iterator

import pandas as pd

from lpjmm._claims.claim import Claim, not_found
from lpjmm._claims.wording import figure, name_of
from lpjmm._findings.findings import Findings
from lpjmm._observed.check import Check
from lpjmm._posterior.outcomes import PEERS


def outcome_claims(fit: Findings) -> Iterator[Claim]:
    if (found := fit.outcomes) is None:
        return
    effects, selection, checked = map(found.table, ("effects", "selection", "checked"))
    for name, has_waves in found.table("outcomes")["has_waves"].items():
        if not has_waves:
            sentence = f"With one wave of {name_of(name)}, influence cannot be told from selection."
            yield not_found("influence", name, sentence)
            continue
        rows = {"influence": effects.loc[name, PEERS], "selection": selection.loc[name]}
        for (kind, row), worded in zip(rows.items(), (_influence, _selection), strict=True):
            sign, evidence = checked.loc[kind, name]
            direction = int(sign)
            sentence = worded(name_of(name), row, direction)
            yield Claim(kind, name, direction, sentence, Check(True, evidence), row["coefficient"])


def _estimate(row: pd.Series, name: str = "coefficient") -> str:
    middle, low, high = (figure(row[name + end], 2) for end in ("", "_q2.5", "_q97.5"))
    return f"{middle}, 95% interval {low} to {high}"


def _is_clear(row: pd.Series, name: str = "coefficient") -> bool:
    return bool(row[f"{name}_q2.5"] > 0 or row[f"{name}_q97.5"] < 0)


def _influence(name: str, row: pd.Series, direction: int) -> str:
    if direction:
        finding = (
            f"among nodes with the same earlier value and place on the map, those whose peers were "
            f"higher were {'higher' if direction > 0 else 'lower'} a wave later ({_estimate(row)})"
        )
        opening = "consistent with influence" + " away from the peers" * (direction < 0)
        return (
            f"The data on {name} are {opening}: {finding}. Errors of measurement, or a cause "
            "that the ties do not show, could do the same."
        )
    if _is_clear(row):
        return (
            f"For {name}, the peers' coefficient ({_estimate(row)}) is not borne out by a plain "
            "comparison of the values, so it is no clear sign of influence."
        )
    sentence = f"For {name} there is no clear sign of influence ({_estimate(row)})."
    sentence += " That does not rule it out."
    if row["without_map_q2.5"] > 0:
        sentence += (
            f" Without the map there seems to be one ({figure(row['without_map'], 2)}), but "
            "likeness among partners may explain that."
        )
    return sentence


def _selection(name: str, row: pd.Series, direction: int) -> str:
    if direction:
        return (
            f"Pairs that were alike in {name} were {'more' if direction > 0 else 'less'} likely "
            f"to be tied a wave later, beyond their earlier ties and places ({_estimate(row)}). "
            "That is consistent with selection on it, or on something that goes with it."
        )
    if pd.isna(row["coefficient"]):
        return f"Too few ties were observed in later waves to say anything of selection on {name}."
    doubt = ", since a plain count of the ties does not bear it out" * _is_clear(row)
    return f"There is no clear sign of selection on {name} ({_estimate(row)}){doubt}."
