"""From the names of outputs to files: runs their fits, then builds what is out of date."""

import hashlib
import io
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

import matplotlib.pyplot as plt
import pandas as pd

import lpjmm
from replication import extra_tables, tables  # noqa: F401  (they fill the register)
from replication.draw import figures  # noqa: F401
from replication.judge import collapse  # noqa: F401
from replication.judge.scoring import PUBLISHED, score
from replication.outputs import REGISTER, Output
from replication.run.compute import ROOT, digest
from replication.run.runner import run_fits
from replication.run.store import Store, write_atomically
from replication.run.studies import Spec
from replication.write import formats

# The paper's tables, then ours, then the figures
OUTPUTS = dict(
    sorted(REGISTER.items(), key=lambda item: (item[1].is_figure, item[0].split("-")[1].isalpha()))
)
WHOLE_RUN = {name: output for name, output in OUTPUTS.items() if not output.on_request}


@dataclass
class Outcome:
    """What became of each output. Missing data is no failure; a failed fit is."""

    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    figures: list[str] = field(default_factory=list)
    not_run: dict[str, str] = field(default_factory=dict)
    failed: dict[str, str] = field(default_factory=dict)
    fits: list[Spec] = field(default_factory=list)


def make(
    names: list[str], store: Store, folder: Path, workers: int, scheduler: str | None = None
) -> Outcome:
    outcome, wanted = Outcome(), [OUTPUTS[name] for name in names]
    needs = {output: output.fits(store.profile) for output in sorted(wanted, key=_turn)}
    unavailable = lacking_data({spec for fits in needs.values() for spec in fits}, store)
    specs = [*dict.fromkeys(s for fits in needs.values() for s in fits if s not in unavailable)]
    turns = {spec: _turn(output) for output, fits in reversed(needs.items()) for spec in fits}
    specs.sort(key=lambda spec: _place(spec, turns[spec]))

    def write_ready(left: set[Spec], failures: dict[Spec, str]) -> None:
        for output in [output for output, fits in needs.items() if left.isdisjoint(fits)]:
            _write(output, needs.pop(output), unavailable, failures, store, folder, outcome)

    failures = run_fits(specs, store, workers, scheduler, write_ready)
    write_ready(set(), failures)
    # In the order of `names`, whichever came first.
    outcome.tables = {name: outcome.tables[name] for name in names if name in outcome.tables}
    outcome.figures.sort(key=names.index)
    listed = dict.fromkeys(spec for output in wanted for spec in output.fits(store.profile))
    outcome.fits = [spec for spec in listed if spec not in unavailable and spec not in failures]
    return outcome


def lacking_data(specs: Iterable[Spec], store: Store) -> dict[Spec, str]:
    """With the reason for each. A stored run whose inputs have changed is refused here."""
    found = {}
    for spec in specs:
        try:
            store.key(spec)
        except lpjmm.DataUnavailableError as error:
            found[spec] = str(error)
    return found


def _turn(output: Output) -> int:
    """The paper's own tables come first."""
    return int(output.is_figure or output.is_variant or not output.name[-1].isdecimal())


def _place(spec: Spec, turn: int) -> tuple[int, ...]:
    """Then the many masks, each with its fits together and the hardest first. The timed fits are
    short, so they come last and no core idles for long."""
    if spec.missing:
        return 2, -spec.missing, spec.with_replacement, spec.mask
    return (3, -(spec.new_nodes or 0)) if spec.timed else (turn, spec.data != "simulation2")


def _write(
    output: Output,
    fits: list[Spec],
    unavailable: dict[Spec, str],
    failures: dict[Spec, str],
    store: Store,
    folder: Path,
    outcome: Outcome,
) -> None:
    if absent := [unavailable[spec] for spec in fits if spec in unavailable]:
        outcome.not_run[output.name] = absent[0]
    elif broken := [f"{spec.name}: {failures[spec]}" for spec in fits if spec in failures]:
        outcome.failed[output.name] = broken[0]
    else:
        try:
            _build(output, store, folder, outcome)
            print(f"Wrote {output.name}.", flush=True)
            if not output.is_figure:
                print(f"\n{(folder / f'{output.name}.md').read_text('utf-8')}", flush=True)
            return
        except lpjmm.DataUnavailableError as error:
            outcome.not_run[output.name] = str(error)
        except Exception as error:  # the other outputs are still worth having
            outcome.failed[output.name] = f"{type(error).__name__}: {error}"
    for stale in folder.glob(f"{output.name}.*"):
        stale.unlink()
    write_atomically(
        folder / f"{output.name}.md", f"{heading(output)}\n\n{absence(output, outcome)}\n"
    )


def heading(output: Output) -> str:
    return f"### {output.title}. {output.caption}"


def absence(output: Output, outcome: Outcome) -> str:
    if output.name in outcome.not_run:
        return f"This was **not run**. {outcome.not_run[output.name]}"
    return f"This **failed**. {outcome.failed[output.name]}"


def _build(output: Output, store: Store, folder: Path, outcome: Outcome) -> None:
    if output.is_figure:
        _draw(output, store, folder)
        outcome.figures.append(output.name)
        return
    built, label = output.build(store), store.profile.label
    table = built if isinstance(built, pd.DataFrame) else score(output.name, built)
    text, stem = formats.readable(table), folder / output.name
    labelled = table.assign(note=label) if label else table
    caption = f"{output.caption}. {label}".strip()
    page = [heading(output), label, formats.markdown(text)]
    write_atomically(stem.with_suffix(".csv"), labelled.to_csv(index=False, float_format="%.6g"))
    write_atomically(stem.with_suffix(".md"), "\n\n".join(filter(None, page)) + "\n")
    write_atomically(stem.with_suffix(".tex"), formats.latex(text, caption))
    outcome.tables[output.name] = table


def _draw(output: Output, store: Store, folder: Path) -> None:
    """Skips a figure whose fits and code are unchanged."""
    sources = [
        *(ROOT / "replication").rglob("*.py"),
        PUBLISHED,
        *Path(lpjmm.__file__).parent.rglob("*.py"),
    ]
    inputs = [digest(sources), store.profile.name, *map(store.key, output.fits(store.profile))]
    version = hashlib.sha256(" ".join(inputs).encode()).hexdigest()
    stamp = folder / ".stamps" / output.name
    files = [folder / f"{output.name}.{suffix}" for suffix in ("png", "pdf")]
    if all(file.exists() for file in (stamp, *files)) and stamp.read_text() == version:
        return
    stamp.unlink(missing_ok=True)
    (folder / f"{output.name}.md").unlink(missing_ok=True)  # an earlier note that it was not run
    with plt.rc_context({"pdf.fonttype": 42}):
        figure = output.build(store)
        if store.profile.label:
            figure.supxlabel(store.profile.label, color="#D55E00", fontsize=9)
        for file in files:
            content = io.BytesIO()
            figure.savefig(content, format=file.suffix[1:], dpi=140)
            write_atomically(file, content.getvalue())
    plt.close(figure)
    write_atomically(stamp, version)
