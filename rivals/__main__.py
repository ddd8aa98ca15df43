"""make rivals: run the R packages wherever the stored results are absent or out of date."""

import argparse
import sys
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed

import lpjmm
from benchmarks.accuracy import glasgow, r_peers
from benchmarks.speed import latentnet, sites
from lpjmm._base.machine import available_cores
from replication.run import rival_records
from rivals import estimators
from rivals.calling import PACKAGES, versions
from rivals.stored import Job


def all_jobs() -> list[Job]:
    parts = rival_records, estimators, latentnet, r_peers, sites, glasgow
    return [job for part in parts for job in part.jobs()]


def main(words: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m rivals", allow_abbrev=False)
    parser.add_argument("--only", nargs="+", choices=PACKAGES, default=list(PACKAGES))
    parser.add_argument("--again", metavar="TEXT", help="also rerun those whose name has this")
    arguments = parser.parse_args(words)
    jobs = [job for job in all_jobs() if job.script in arguments.only]
    again = [job for job in jobs if arguments.again is not None and arguments.again in job.name]
    todo = [job for job in jobs if job in again or not job.is_stored()]
    print(f"{len(jobs)} run(s): {len(jobs) - len(todo)} stored and current, {len(todo)} to run.")
    absent = set()
    for script in arguments.only:
        try:
            versions(script)
        except lpjmm.InputError as error:
            print(f"error: {error}", file=sys.stderr)
            absent.add(script)
    _run([job for job in todo if job.script not in absent])
    return 1 if absent else 0


def _run(jobs: list[Job]) -> None:
    """Each result is stored as it comes, so an interrupted run resumes."""
    pool = ThreadPoolExecutor(available_cores())
    running = {pool.submit(job.run): job for job in jobs}
    try:
        for count, future in enumerate(as_completed(running), 1):
            future.result()
            job = running[future]
            news = job.result().get("stopped", "")
            print(f"[{count} of {len(jobs)}] {job.script}: {job.name} {news}", flush=True)
    finally:
        pool.shutdown(cancel_futures=True)


if __name__ == "__main__":
    sys.exit(main())
