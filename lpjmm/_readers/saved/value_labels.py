"""The labels that Stata, SPSS and R give to codes."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from lpjmm._readers.options import Options
from lpjmm._readers.tables.cells import is_no_answer, is_nobody, scale_of
from lpjmm._readers.tables.edge_header import roles_of

Labels = Mapping[Any, str]

_LONGEST_SCALE = 7


def without_codes(column: pd.Series, labels: Labels, declared: Any = False) -> pd.Series:
    """Codes stay, but for those that are `declared` or labelled as no answer or nobody, and those
    of answers whose no is not 0."""
    answers = {code: label for code, label in labels.items() if not is_no_answer(label)}
    gaps = column.isin(list(labels.keys() - answers.keys())) | declared
    scale = scale_of(answers.values(), Options()) or {}
    denials = [code for code, label in answers.items() if scale.get(label) == 0]
    nobody = [n for n, label in answers.items() if is_nobody(label) and label.lower() != "none"]
    if any(denials) and column[~gaps].dropna().isin(list(answers)).all():
        column = column.map(answers)
    elif nobody:
        column = column.astype(object).mask(column.isin(nobody), "nobody")
    return column.astype(object).mask(gaps, "no answer") if gaps.any() else column


def with_people(frame: pd.DataFrame, labels: Mapping[str, Labels]) -> pd.DataFrame:
    """Labels that name people replace their codes, if another column numbers them otherwise."""
    texts = [name for name in frame.select_dtypes(exclude="number") if name not in labels]
    ends = {name for name, role in zip(frame, roles_of([*frame]), strict=True) if role}
    coded = {n: own for n, own in labels.items() if len(own) > _LONGEST_SCALE or n in ends}
    for name, own in coded.items():
        people = set(own.values())
        listed = [n for n in texts if 2 * len(people & {*frame[n]}) > len(people)][:1]
        # Ids are right if some column gives each respondent the code that has their name.
        agree = (frame[n].map(own).eq(frame[m]).mean() > 0.5 for m in listed for n in frame)
        code_of = {label: code for code, label in own.items()}
        clash = (code_of.get(label, c) != c for one in coded.values() for c, label in one.items())
        if (listed and not any(agree)) or (name in ends and any(clash)):
            frame = frame.assign(**{name: [own.get(code, code) for code in frame[name]]})
    return frame
