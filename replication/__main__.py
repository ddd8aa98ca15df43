"""python -m replication: what make's replicate, table-N, figure-N, publish and prune run."""

import argparse
import signal
import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import matplotlib

import lpjmm
from lpjmm._base.machine import available_cores
from replication.pipeline import OUTPUTS, WHOLE_RUN, make
from replication.run.compute import ROOT
from replication.run.profiles import PROFILES
from replication.run.store import Store, prune
from replication.write import report, standing


def _positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"must be a whole number of at least 1; got {text!r}")
    return int(text)


def _parse(words: Sequence[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m replication", allow_abbrev=False)
    parser.add_argument(
        "targets", nargs="+", help="all, verdicts, list, publish, prune, or names such as table-9"
    )
    parser.add_argument("--profile", choices=PROFILES, default="full")
    parser.add_argument("--masks", type=_positive, help="masks for each level of Figure 6")
    parser.add_argument("--seed", type=_positive, default=1, help="of the samplers")
    parser.add_argument("--workers", type=_positive, default=available_cores())
    parser.add_argument("--scheduler", help="the address of a Dask scheduler")
    parser.add_argument("--cache", type=Path, default=ROOT / "replication" / "cache")
    parser.add_argument("--output", type=Path, default=ROOT / "replication" / "output")
    return parser.parse_args(words)


def _run(arguments: argparse.Namespace) -> int:
    if arguments.targets == ["list"]:
        print("\n".join(f"  make {name:24} {output.caption}" for name, output in OUTPUTS.items()))
        return 0
    if arguments.targets == ["publish"]:
        page = report.publish(arguments.output, standing.PUBLISHED_REPORT, ROOT / "README.md")
        print(f"Published {page}, and its findings in README.md")
        return 0
    if arguments.targets == ["prune"]:
        count, size = prune(
            arguments.cache,
            lambda profile: (spec for output in OUTPUTS.values() for spec in output.fits(profile)),
        )
        print(f"Deleted {count} old file(s), {size / 1e6:.1f} MB, from {arguments.cache}")
        return 0
    profile = replace(PROFILES[arguments.profile], seed=arguments.seed)
    store = Store(arguments.cache, replace(profile, masks=arguments.masks or profile.masks))
    if profile.label:
        print(profile.label)
    if arguments.targets == ["verdicts"]:
        failures = standing.fit_for_verdicts(store, arguments.workers, arguments.scheduler)
        print(f"\n{standing.beside_published(standing.judge_all(store))}")
        return 1 if failures else 0
    return _make(arguments, store)


def _make(arguments: argparse.Namespace, store: Store) -> int:
    everything = arguments.targets == ["all"]
    names = list(WHOLE_RUN) if everything else arguments.targets
    if unknown := [name for name in names if name not in OUTPUTS]:
        raise lpjmm.InputError(
            f"There is no {unknown[0]}. 'make help' lists the tables and figures."
        )
    report.withdraw_unless_like(arguments.output, store.profile)
    outcome = make(names, store, arguments.output, arguments.workers, arguments.scheduler)
    if everything:
        judgements = standing.judge_all(store)
        print(f"\nThe report is {report.write(outcome, judgements, store, arguments.output)}")
        print(f"\n{standing.beside_published(judgements)}")
    else:
        print(f"The files are in {arguments.output}")
    for reason in set(outcome.not_run.values()):
        print(
            f"Not run: {', '.join(n for n, r in outcome.not_run.items() if r == reason)}. {reason}"
        )
    for name, reason in outcome.failed.items():
        print(f"FAILED: {name}. {reason}", file=sys.stderr)
    return 1 if outcome.failed else 0


def main(words: Sequence[str] | None = None) -> int:
    matplotlib.use("agg")
    try:
        return _run(_parse(words))
    except (lpjmm.InputError, lpjmm.StanError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("\nInterrupted. Finished fits are kept, and the next run resumes.", file=sys.stderr)
        return 130


if __name__ == "__main__":
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    sys.exit(main())
