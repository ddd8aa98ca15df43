"""A random survey is read rightly, or refused with a command that reads it rightly."""

import os

import numpy as np
import pytest

from tests.readers.survey_sheets import LAYOUTS

SEEDS = int(os.environ.get("LPJMM_SURVEY_SEEDS", "25"))


def is_right(network, written):
    nodes = np.array(network.nodes)
    arcs = [{(nodes[i], nodes[j]) for i, j in np.argwhere(ties == 1)} for ties in network.adjacency]
    gaps = np.isnan(network.adjacency)
    if network.impossible is not None:
        gaps &= ~network.impossible
    possible = ~np.eye(len(nodes), dtype=bool)
    possible &= network.impossible is None or ~network.impossible[0]
    missing = [~np.isin(nodes, list(one))[:, None] & possible for one in written.present]
    return arcs == written.arcs and all(network.directed) and np.array_equal(gaps, missing)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_reading_is_right_and_most_need_no_option(tmp_path, run_check, follow, layout):
    refused, wrong = [], []
    for seed in range(SEEDS):
        written = LAYOUTS[layout](seed)
        (path := tmp_path / f"{seed}.csv").write_bytes(written.data())
        if isinstance(found := run_check(path), str):
            refused.append(seed)
            readings = [follow(found, n) for n in range(found.count("\n  lpjmm "))]
        else:
            readings = [found]
        if not any(is_right(reading, written) for reading in readings):
            wrong.append(seed)
    print(f"{layout}: {SEEDS - len(refused)} of {SEEDS} need no option")
    assert wrong == []
    # A class called by an unknown word could be a wave, so a quarter of that layout is refused.
    assert len(refused) <= (0.4 if layout == "classes" else 0.2) * SEEDS
