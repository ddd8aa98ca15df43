"""Running the fits that the cache lacks: on local cores, or on a Dask cluster."""

import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, ProcessPoolExecutor, as_completed
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from itertools import groupby

import psutil

import lpjmm
from replication.run.compute import code_version, compute
from replication.run.partitions import Record
from replication.run.store import Store
from replication.run.studies import Spec

Task = Callable[[], tuple[Record, bytes]]
Result = tuple[Record, bytes] | str  # or why the fit failed


def run_fits(
    specs: Sequence[Spec],
    store: Store,
    workers: int,
    scheduler: str | None = None,
    on_progress: Callable[[set[Spec], dict[Spec, str]], None] = lambda *_: None,
) -> dict[Spec, str]:
    """Fill the cache, in this order. Returns the reason for each fit that failed; the others are
    kept. `on_progress` hears which fits are left and which have failed."""
    todo = [spec for spec in specs if not store.has(spec)]
    print(
        f"{len(specs)} fit(s) needed: {len(specs) - len(todo)} stored or cached, "
        f"{len(todo)} to run.",
        flush=True,
    )
    left, failures, began = set(todo), {}, time.perf_counter()

    def finish(spec: Spec, result: Result) -> None:
        if isinstance(result, str):
            failures[spec] = result
        else:
            store.put(spec, *result)
        left.remove(spec)
        seconds = time.perf_counter() - began
        print(
            f"[{len(todo) - len(left)} done, {len(left)} left, {seconds:.0f} s] "
            f"{spec.name}{' FAILED: ' + failures[spec] if spec in failures else ''}",
            flush=True,
        )
        on_progress(left, failures)

    def task(spec: Spec, cores: int) -> Task:
        data = spec.network(), spec.reference_groups()
        return partial(
            compute, spec, *data, store.profile, 1 if spec.timed else cores, code_version()
        )

    def run(batches: list[list[Spec]], pool: Executor, cores: int) -> None:
        futures = {pool.submit(_in_turn, [task(s, cores) for s in one]): one for one in batches}
        on_progress(left, failures)
        for future in as_completed(futures):
            batch, error = futures.pop(future), future.exception()
            results = [_reason(error)] * len(batch) if error else future.result()
            for spec, result in zip(batch, results, strict=True):
                finish(spec, result)

    here = [spec for spec in todo if spec.timed or not scheduler]
    lpjmm.setup(sorted({spec.model.replace("analyze", "extended") for spec in here} - {"csbm"}))
    if scheduler and (away := _batches([spec for spec in todo if spec not in here])):
        with _cluster(scheduler) as pool:
            run(away, pool, 1)
    if batches := _batches(here):
        with _local_pool(min(workers, len(batches))) as pool:
            run(batches, pool, max(1, workers // len(batches)))
    return failures


def _batches(specs: list[Spec]) -> list[list[Spec]]:
    """Neighbours on one mask go to one worker, where they share their search for a start."""

    def mask(spec: Spec) -> Spec:
        return replace(spec, model="", missing_as_zero=False) if spec.missing else spec

    return [list(batch) for _, batch in groupby(specs, mask)]


def _in_turn(tasks: list[Task]) -> list[Result]:
    results: list[Result] = []
    for task in tasks:
        try:
            results.append(task())
        except Exception as error:  # whatever went wrong, the other fits must go on
            results.append(_reason(error))
    return results


def _reason(error: BaseException) -> str:
    return f"{type(error).__name__}: {error}"


@contextmanager
def _cluster(address: str) -> Iterator[Executor]:
    try:
        from distributed import Client
    except ImportError:
        raise lpjmm.InputError("A scheduler needs Dask: pip install '.[dask]'.") from None
    with Client(address) as client:
        yield client.get_executor(pure=False)


@contextmanager
def _local_pool(workers: int) -> Iterator[Executor]:
    before = set(multiprocessing.active_children())
    with ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"), _start_worker) as pool:
        try:
            yield pool
        except BaseException:
            for worker in set(multiprocessing.active_children()) - before:
                _kill_tree(worker.pid)
            raise


def _start_worker() -> None:
    """A worker leaves Ctrl-C to the main process, and does not outlive it."""

    def follow_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            _kill_tree(os.getpid())

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=follow_parent, daemon=True).start()


def _kill_tree(pid: int | None) -> None:
    with suppress(psutil.Error):
        root = psutil.Process(pid)
        for process in [*root.children(recursive=True), root]:
            with suppress(psutil.Error):
                process.kill()
