"""Time and memory of reading each format: `python -m benchmarks.input.reading`."""

import argparse
import tempfile
import time
import tracemalloc
import warnings
from collections.abc import Iterator
from pathlib import Path

import lpjmm
from benchmarks.harness import Row, report
from lpjmm._network.limits import MAX_NODES
from tests.readers.survey_sheets import LAYOUTS
from tests.readers.writers import WRITERS, sample


def _measure(name: str, n_nodes: int, n_ties: int) -> Row:
    writer = WRITERS[name]
    written = sample([f"v{n}" for n in range(n_nodes)], n_ties, writer.directed is not False, 1)
    return _measure_file(writer.file, writer.write(written))


def _measure_file(name: str, data: bytes) -> Row:
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore", lpjmm.InputWarning)
        size = (path := Path(folder, name)).write_bytes(data)
        start = time.process_time()
        lpjmm.read_network(path)
        seconds = time.process_time() - start
        tracemalloc.start()  # in a second run, since tracing is slow
        lpjmm.read_network(path)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
    return {"file_mb": size / 1e6, "seconds": seconds, "peak_mb": peak / 1e6}


def tenfold() -> Iterator[Row]:
    """Ten times the ties and ten times the pairs, and by how much each figure grows."""
    for name in WRITERS:
        yield _growth(name, _measure(name, 200, 2_000), _measure(name, 632, 20_000))


def surveys() -> Iterator[Row]:
    """Ten times the cells. A name generator then has a hundred times the pairs."""
    for name, write in LAYOUTS.items():
        sizes = (200, 632) if len(write(1, 200).rows[0]) > 200 else (200, 2000)
        usual, large = (_measure_file("a.csv", write(1, size).data()) for size in sizes)
        yield _growth(name, usual, large)


def _growth(name: str, usual: Row, large: Row) -> Row:
    return {"format": name, **large, **{f"{k}_growth": large[k] / usual[k] for k in large}}


def largest() -> Iterator[Row]:
    """As many nodes as a fit may have, and 50,000 ties a layer."""
    for name in ("snap", "edges", "matrix", "pajek", "dl"):
        yield {"format": name, "nodes": MAX_NODES, **_measure(name, MAX_NODES, 50_000)}


if __name__ == "__main__":
    sections = {"tenfold": tenfold, "surveys": surveys, "largest": largest}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=sections, default=list(sections))
    for section in parser.parse_args().only:
        report(f"reading_{section}", sections[section]())
