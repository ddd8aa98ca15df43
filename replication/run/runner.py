"""Running the fits that the cache lacks: on local cores, or on a Dask cluster."""

import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, ProcessPoolExecutor, as_completed
from contextlib import contextmanager, suppress
from functools import partial

import psutil

import lpjmm
from replication.run.compute import code_version, compute
from replication.run.records import Record
from replication.run.store import Store
from replication.run.studies import Spec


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
        f"{len(specs)} fit(s) needed: {len(specs) - len(todo)} cached, {len(todo)} to run.",
        flush=True,
    )
    left, failures, began = set(todo), {}, time.perf_counter()

    def finish(spec: Spec, result: Callable[[], tuple[Record, bytes]]) -> None:
        try:
            store.put(spec, *result())
        except Exception as error:  # whatever went wrong, the other fits must go on
            failures[spec] = f"{type(error).__name__}: {error}"
        left.remove(spec)
        seconds = time.perf_counter() - began
        print(
            f"[{len(todo) - len(left)} done, {len(left)} left, {seconds:.0f} s] "
            f"{spec.name}{' FAILED: ' + failures[spec] if spec in failures else ''}",
            flush=True,
        )
        on_progress(left, failures)

    def task(spec: Spec, cores: int | None) -> Callable[[], tuple[Record, bytes]]:
        data = spec.network(), spec.reference_groups()
        return partial(compute, spec, *data, store.profile.sampler, cores, code_version())

    shared = [spec for spec in todo if not spec.timed]
    local = {spec.model for spec in todo if spec.timed or not scheduler}
    lpjmm.setup(sorted(model.replace("analyze", "extended") for model in local - {"csbm"}))
    if shared:
        cores = 1 if scheduler else max(1, workers // len(shared))
        with _cluster(scheduler) if scheduler else _local_pool(min(workers, len(shared))) as pool:
            futures = {pool.submit(task(spec, cores)): spec for spec in shared}
            on_progress(left, failures)
            for future in as_completed(futures):
                finish(futures.pop(future), future.result)
    for spec in todo:
        if spec.timed:
            finish(spec, task(spec, workers))
    return failures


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
