"""The sections of `make benchmark` on networks too large for a matrix, beside Leiden."""

import os
import random
import tempfile
import time
import warnings
from collections.abc import Iterator
from pathlib import Path

import igraph
import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.linalg import svds

import lpjmm
from benchmarks.accuracy.peers import auc
from benchmarks.harness import Row, in_a_fresh_process, quiet_fit
from benchmarks.networks.large import large_blocks
from lpjmm._cli import main
from lpjmm._network.network import layers_of

_HIDDEN, _RANKS = 0.1, (8, 16, 32, 64, 128)


def _command(ties: Path, nodes: Path, truth: str | None, *more: str) -> Row:
    with tempfile.TemporaryDirectory() as out:
        began = time.perf_counter()
        words = [str(ties), "--nodes", str(nodes), "--undirected", "--quick", "--seed", "1"]
        assert main(["analyze", *words, "--out", out, *more]) == 0
        row: Row = {"seconds": time.perf_counter() - began}
        row["report (MB)"] = Path(out, "report.html").stat().st_size / 1e6
        row["associations"] = len(pd.read_csv(Path(out, "tables", "associations.csv")))
        found = pd.read_csv(Path(out, "communities.csv"), index_col=0)["community"]
    row["communities"] = found.max()
    if truth:
        known = pd.read_csv(nodes, index_col=0)[truth]
        row["ARI"] = lpjmm.ari(found, known)
        graph = igraph.Graph(
            len(known), known.index.get_indexer(pd.read_csv(ties).stack()).reshape(-1, 2)
        )
        scores, began = [], time.perf_counter()
        for seed in range(3):
            random.seed(seed)  # igraph's generator
            scores.append(
                lpjmm.ari(
                    graph.community_leiden("modularity", n_iterations=10).membership, [*known]
                )
            )
        row |= {"Leiden's ARI": np.mean(scores), "its seconds": (time.perf_counter() - began) / 3}
    return row


def huge_blocks() -> Iterator[Row]:
    """From the files to the results folder. Groups hold about 1,000 nodes."""
    for size in (10_000, 100_000):
        with tempfile.TemporaryDirectory() as scratch:
            paths, tables = (
                [Path(scratch, name) for name in ("t.csv", "n.csv")],
                large_blocks(2, size),
            )
            for path, table in zip(paths, tables, strict=True):
                table.to_csv(path, index=False)
            yield {"nodes": size, "ties": len(tables[0])} | in_a_fresh_process(
                _command, *paths, "group"
            )


def _files(name: str) -> list[Path]:
    folder = Path(os.environ.get("LPJMM_DATA_DIR", ""), "large", name)
    return [folder / "ties.csv", folder / "nodes.csv"] * folder.is_dir()


def lastfm() -> Iterator[Row]:
    if files := _files("lastfm"):
        yield in_a_fresh_process(_command, *files, "country")


def coauthors() -> Iterator[Row]:
    if files := _files("coauthors"):
        columns = "--covariates", "prestige,research_type", "--categories", "gender"
        yield in_a_fresh_process(_command, *files, None, *columns)


def hidden_ties() -> Iterator[Row]:
    """A tenth of LastFM's ties and as many other pairs are hidden. The SVD has its best rank."""
    if not (files := _files("lastfm")):
        return
    with warnings.catch_warnings(action="ignore", category=lpjmm.InputWarning):
        network = lpjmm.read_network(*files)
    edges, size, rng = layers_of(network)[0].edges, len(network.nodes), np.random.default_rng(1)
    hidden, kept = np.split(rng.permutation(edges), [round(_HIDDEN * len(edges))])
    others = np.unique(np.sort(rng.integers(size, size=hidden.shape), axis=1), axis=0)
    others = others[(others[:, 0] < others[:, 1]) & ~np.isin(others @ [size, 1], edges @ [size, 1])]
    pairs, outcomes = np.vstack([hidden, others]), np.repeat([1, 0], [len(hidden), len(others)])
    tied, gaps = (
        sparse.csr_array((np.ones(len(own)), tuple(own.T)), (size, size)) for own in (kept, pairs)
    )
    tied, gaps = tied + tied.T, gaps + gaps.T
    fit = quiet_fit(lpjmm.Network(tied + gaps * np.nan), lpjmm.analyze, quick=True)
    shared = tied[pairs[:, 0]].multiply(tied[pairs[:, 1]])
    factors = (svds(tied, rank, v0=np.ones(size)) for rank in _RANKS)
    yield {
        "AUC": auc(fit.edge_probabilities(pairs)[0], outcomes),
        "Adamic-Adar": auc(shared @ (1 / np.log(np.maximum(tied.sum(axis=0), 2))), outcomes),
        "SVD": max(auc((u[pairs[:, 0]] * v.T[pairs[:, 1]]) @ s, outcomes) for u, s, v in factors),
    }


SECTIONS = (huge_blocks, lastfm, hidden_ties, coauthors)
