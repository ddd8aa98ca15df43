"""The report: its findings, the scorecard and the claims; and publishing it."""

import json
import re
import shutil
import textwrap
from pathlib import Path

import pandas as pd

import lpjmm
from replication.judge import claims, collapse, lawyers, masks, scorecard
from replication.judge.verdicts import Judgement
from replication.pipeline import OUTPUTS, WHOLE_RUN, Outcome
from replication.run.profiles import Profile
from replication.run.store import Store, write_atomically
from replication.write import pages, remarks
from replication.write.findings import findings
from replication.write.formats import markdown
from replication.write.standing import CLAIMS, VERDICTS, verdict_table

_PAGES = ("report.md", "tables.md", "figures.md", "differences.md", "fits.md")
_MOST_PUBLISHED_BYTES = 5_000_000
_METHOD = Path(__file__).with_name("method.md")
_FINDINGS = re.compile(r"(?<=<!-- findings -->\n).*(?=<!-- end of findings -->)", re.S)
_OPENING = """\
> Zhumengmeng Jin, Juan Sosa, Shangchen Song and Brenda Betancourt. *A robust Bayesian latent
> position approach for community detection in networks with continuous attributes*.
> [arXiv:2301.00055](https://arxiv.org/abs/2301.00055), version 3.

The authors published their code and data, which made this independent check possible."""
_CONTENTS = """\
On their own pages: [the tables](tables.md), [the figures](figures.md),
[the numbers that differ](differences.md) and [the fits](fits.md)."""


def write(outcome: Outcome, judgements: dict[str, Judgement], store: Store, folder: Path) -> Path:
    numbers = scorecard.all_numbers(outcome.tables, store)
    contents = (
        _front_page(numbers, judgements, outcome, store),
        pages.tables(outcome, store),
        pages.figures(outcome, store),
        pages.differences(numbers),
        pages.fits(outcome, store),
    )
    label = store.profile.label and f"**{store.profile.label}**"
    for name, (title, *parts) in zip(_PAGES, contents, strict=True):
        write_atomically(folder / name, "\n\n".join(filter(None, [title, label, *parts])) + "\n")
    status = {"profile": store.profile.name, "complete": _built(outcome) == set(WHOLE_RUN)}
    write_atomically(folder / "scorecard.csv", numbers.to_csv(index=False, float_format="%.6g"))
    write_atomically(folder / VERDICTS, verdict_table(judgements).to_csv(index=False))
    write_atomically(folder / "run.json", json.dumps(status))
    return folder / "report.md"


def withdraw_unless_like(folder: Path, profile: Profile) -> None:
    """A report must not outlive its figures, which a run of another profile replaces."""
    if _status(folder).get("profile", profile.name) != profile.name:
        print(f"Removing the report of another profile from {folder}; its fits stay cached.")
        for name in ("run.json", "scorecard.csv", VERDICTS, *_PAGES):
            (folder / name).unlink(missing_ok=True)


def publish(folder: Path, target: Path, readme: Path | None = None) -> Path:
    """Copy the pages and their figures to `target`, and the findings into `readme`."""
    if (
        _status(folder) != {"profile": "full", "complete": True}
        or not (folder / "fits.md").exists()
    ):
        raise lpjmm.InputError(
            "Only a complete run of the full profile is published. Run 'make replicate' first."
        )
    texts = {name: (folder / name).read_text(encoding="utf-8") for name in _PAGES}
    images = [
        folder / name for name in re.findall(r"\((figure-[\w-]+\.png)\)", texts["figures.md"])
    ]
    size = sum(map(len, texts.values())) + sum(image.stat().st_size for image in images)
    if size > _MOST_PUBLISHED_BYTES:
        raise lpjmm.InputError(f"The report takes {size:,} bytes, over 5 MB. Shrink its figures.")
    for name, text in texts.items():
        write_atomically(target / name.replace("report.md", "README.md"), text)
    for file in (*images, folder / VERDICTS):
        shutil.copyfile(file, target / file.name)
    if readme:
        found = findings_in(texts["report.md"])
        write_atomically(readme, _FINDINGS.sub(lambda _: found, readme.read_text(encoding="utf-8")))
    return target / "README.md"


def findings_in(page: str) -> str:
    (found,) = _FINDINGS.findall(page)
    return found


def _status(folder: Path) -> dict[str, object]:
    path = folder / "run.json"
    return json.loads(path.read_text()) if path.exists() else {}


def _built(outcome: Outcome) -> set[str]:
    return {*outcome.tables, *outcome.figures}


def _front_page(
    numbers: pd.DataFrame, judgements: dict[str, Judgement], outcome: Outcome, store: Store
) -> list[str]:
    built, counts = _built(outcome), scorecard.counts(numbers)
    verdicts = verdict_table(judgements)
    verdicts["our stand-ins"] = [claim.stand_ins for claim in CLAIMS]
    bullets = "\n".join(
        textwrap.fill(line, 100, subsequent_indent="  ", break_on_hyphens=False)
        for line in findings(counts, built, store).splitlines()
    )
    return [
        "# Replication of Jin, Sosa, Song and Betancourt",
        _OPENING,
        "## Findings",
        f"<!-- findings -->\n{bullets}\n<!-- end of findings -->",
        _state_of_the_run(outcome, store),
        _CONTENTS,
        "## Scorecard",
        markdown(counts.reset_index(names="numbers")),
        *_on_the_scorecard(numbers, outcome, store),
        markdown(verdicts),
        "## The claims",
        "After each ± stands the [Monte Carlo error](#method): how far another run would move the "
        "figure. An ARI here is a mean over many estimates, so it can differ a little "
        "from the tables'.",
        *(
            f"### {text}: {one.verdict}\n\n{one.evidence}".strip()
            for text, one in judgements.items()
        ),
        *_studies(outcome, store),
        _METHOD.read_text(encoding="utf-8").strip(),
    ]


def _state_of_the_run(outcome: Outcome, store: Store) -> str:
    checks = [store.record(spec).get("diagnostics") for spec in outcome.fits]
    passed = [found["ok"] for found in checks if found]
    lines = [f"{sum(passed)} of {len(passed)} sampled fits pass every convergence check."]
    for label, names in (("Not run", outcome.not_run), ("Failed", outcome.failed)):
        if names:
            lines.append(f"**{label}:** {', '.join(OUTPUTS[name].title for name in names)}.")
    return " ".join(lines)


def _on_the_scorecard(numbers: pd.DataFrame, outcome: Outcome, store: Store) -> list[str]:
    reasons = numbers["not counted"].dropna().astype(str).str.split().str[0].value_counts()
    parts = [
        f"Left out are {reasons.get('repeats', 0)} numbers that repeat others, and "
        f"{reasons.get('used', 0)} that we used to find simulation 5's last layers."
    ]
    if _built(outcome) >= set(claims.FIT_TABLES):
        parts += [remarks.copying(numbers), remarks.predictive_spread(store)]
    return [" ".join(parts)]


def _studies(outcome: Outcome, store: Store) -> list[str]:
    built, parts = _built(outcome), []
    if built >= {"table-3", "table-4", "table-3-once", "table-4-once", "figure-6", *masks.NEEDS}:
        parts += [
            "## Simulation 2 and Figure 6",
            remarks.counting_of_simulation_2(outcome.tables) + " For Figure 6 our models "
            "count once, and latentnet twice, as in the authors' script.",
            "![Figure 6](figure-6.png)",
            masks.which_experiment(store),
        ]
    if "table-collapse" in built:
        parts += ["## Why the paper's LPCM collapses", collapse.explanation(store)]
    if built >= set(lawyers.NEEDS):
        parts += ["## The lawyers", lawyers.splice_evidence(), lawyers.effects(store)]
    return parts
