"""Count how the cases of many seeds are read, and keep those that fail."""

import argparse
import pickle
import shlex
from collections import Counter, defaultdict
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from tests.readers.quirks.case import Case
from tests.readers.quirks.judge import OUTCOMES, Verdict, arguments, judge
from tests.readers.quirks.layouts import LAYOUTS, cases


def keep(case: Case, verdict: Verdict, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    t, files = case.truth, dict(case.files)
    if case.objects:
        files["input.pickle"] = pickle.dumps((case.ties, case.options))
        call = 'ties, options = pandas.read_pickle("input.pickle"); read_network(ties, **options)'
    else:
        call = shlex.join(["lpjmm", "check", *arguments(case)])
    counts = [len(t.listed(layer)) for layer in range(len(t.layers))]
    lines = [
        f"{case}: {verdict.outcome}",
        call,
        f"Truth: {t.size} nodes in groups of {np.bincount(t.groups).tolist()}, {counts} "
        f"{'directed' if t.directed else 'undirected'} ties. "
        f"A refusal is {'allowed' if case.ambiguous else 'not called for'}.",
        verdict.explanation,
    ]
    for name, data in (files | {"why.txt": "\n".join([*lines, ""]).encode()}).items():
        (folder / name).write_bytes(data)


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m tests.readers.quirks", description=__doc__)
    parser.add_argument("--seeds", type=int, default=20, help="how many")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--layout", default="", help="only layouts with this in their name")
    parser.add_argument("--quirk", help='only cases with this quirk, or "none"')
    parser.add_argument("--python", action="store_true", help="pass files to read_network")
    parser.add_argument("--out", type=Path, help="gets a folder for each failing case")
    options = parser.parse_args()
    layouts = [name for name in LAYOUTS if options.layout in name]
    by_layout, by_quirk, failures = defaultdict(Counter), defaultdict(Counter), 0
    for seed in range(options.first, options.first + options.seeds):
        for case in cases(seed, layouts):
            quirks = case.quirks or ["none"]
            if options.quirk not in (None, *quirks):
                continue
            with TemporaryDirectory() as folder:
                verdict = judge(case, Path(folder), options.python)
            for counts in (by_layout[case.layout], *(by_quirk[q] for q in [*quirks, "(all)"])):
                counts[verdict.outcome] += 1
            failures += not verdict.passed
            if options.out and not verdict.passed:
                keep(case, verdict, options.out / f"{case.layout}-{seed}")
    for counts in (by_layout, by_quirk):
        rows = {name: [counts[name][outcome] for outcome in OUTCOMES] for name in sorted(counts)}
        print(pd.DataFrame.from_dict(rows, "index", columns=OUTCOMES).to_string(), end="\n\n")
    return int(failures > 0)


if __name__ == "__main__":
    raise SystemExit(main())
