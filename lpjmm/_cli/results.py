"""The files of results that the commands write."""

import re
from collections.abc import Collection
from pathlib import Path

import numpy as np
import pandas as pd

from lpjmm._base.disk import write_whole
from lpjmm._base.errors import InputError
from lpjmm._cli.folder import ResultsFolder
from lpjmm._network.network import Network
from lpjmm._report.exhibits import MOST_PREDICTIONS, figures_of, tables_of
from lpjmm._report.gephi import gexf
from lpjmm._report.methods import Methods
from lpjmm._report.page import render
from lpjmm._report.printing import as_files
from lpjmm._report.regression_table import panels
from lpjmm._report.stages import stages
from lpjmm._report.table_formats import FORMATS
from lpjmm._report.wording import for_terminal
from lpjmm._result import storage
from lpjmm._result.fit import Fit
from lpjmm._summaries.thinning import LARGE

# A spreadsheet may split a cell at these separators, and runs what starts with these signs.
_FORMULA = re.compile(r"(^\s*|[;\t\r\n]\s*)(?=[=+\-@])")


def expected_bytes(
    network: Network, draws: int, groups: int, dims: int, own_maps: bool = False
) -> int:
    """A generous guess at the size of all the files, given the `draws` of all chains together."""
    nodes, layers = len(network.nodes), len(network.layers)
    groups, dims = min(groups, nodes), min(dims, nodes)  # more is for the fit to refuse
    numbers = nodes * (dims + 1 + 2 * layers) + groups * (dims + 2) + layers * (layers + 3) + 12
    numbers += own_maps * layers * nodes * dims
    name = max(len(str(node).encode()) for node in network.nodes)
    missing, ties = int(np.isnan(network.adjacency).sum()), int((network.adjacency == 1).sum())
    similarity, width = 10 * nodes**2, 8
    if nodes > LARGE:
        missing, similarity, width = min(missing, MOST_PREDICTIONS), 0, 4  # single precision
    saved = width * draws * numbers + layers * nodes**2 // 8 + 20 * ties  # compressed matrices
    columns = 0 if network.node_data is None else network.node_data.shape[1]
    by_node = nodes * (1000 + 10 * name + 100 * columns)
    by_pair = similarity + (50 + 2 * name) * missing + (200 + 2 * name) * ties
    plots = 4_000_000 + 1_500_000 * layers  # each is in the report too
    return saved + by_node + by_pair + plots


def save(fit: Fit, folder: ResultsFolder) -> None:
    """Save the fit in the folder, or else elsewhere, with an error that says where."""
    try:
        folder.path.mkdir(parents=True, exist_ok=True)
        folder.require_nothing_to_lose()  # again, since a fit can take hours
    except (InputError, OSError) as error:
        if (spare := next(storage.spare_paths(), None)) is None:
            raise
        fit.save(spare)
        raise InputError(f"{str(error).rstrip('.')}. {storage.kept_at(spare)}") from error
    fit.save(folder.path / "fit.nc", overwrite=True)


def write_report(
    fit: Fit, folder: ResultsFolder, progress: bool = False, figures: Collection[str] = ("png",)
) -> Path:
    """Write the tables, plots, graph and report of a saved fit, and return the report's path."""
    report = folder.path / "report.html"
    try:
        for path in folder.earlier_results():  # none may pass for a part of this fit
            if path.name != "fit.nc":
                path.unlink()
        with stages(fit, 4, progress) as begin:
            begin("tables")
            tables = tables_of(fit)
            for name, table in tables.items():
                write_csv(table, folder.path / f"{name}.csv")
            _write_for_a_paper(fit, folder.path)
            begin("figures")
            files = as_files(figures_of(fit), figures)
            for kind in figures:
                for name, content in files[kind].items():
                    write_whole(folder.path / f"{name}.{kind}", content)
            begin("graph file")
            write_whole(folder.path / "network.gexf", gexf(fit._graph_tables()))
            begin("page")
            page = render(fit, tables, files["png"], for_terminal)
            write_whole(report, page.encode(errors="backslashreplace"))
    except OSError as error:
        saved = folder.saved_fit or folder.path / "fit.nc"
        raise OSError(
            f"Could not write all the tables and plots to {folder.path}: "
            f"{error.strerror or error}. {storage.kept_at(saved)}"
        ) from error
    except KeyboardInterrupt as interrupt:
        interrupt.add_note(storage.kept_at(folder.saved_fit or folder.path / "fit.nc"))
        raise
    return report


def _write_for_a_paper(fit: Fit, folder: Path) -> None:
    methods = Methods(fit)
    write_whole(folder / "methods.txt", str(methods).encode())
    write_whole(folder / "methods.bib", methods.bibtex.encode())
    if len(fit.effects()):
        cells = panels(fit)
        for ending, write in FORMATS.items():
            write_whole(folder / f"regression_table{ending}", write(cells))


def write_csv(table: pd.DataFrame, path: Path) -> None:
    """Text that a spreadsheet would run as a formula gets an apostrophe in front."""

    def inert(cell: object) -> object:
        if not isinstance(cell, str) or re.fullmatch(r"-\d+(\.\d+)?", cell):
            return cell
        return _FORMULA.sub(r"\1'", cell)

    safe = table.rename(columns=inert)
    for place, kind in enumerate(safe.dtypes):
        if not pd.api.types.is_numeric_dtype(kind):
            safe.isetitem(place, safe.iloc[:, place].map(inert))
    write_whole(path, safe.to_csv(index=False, float_format="%.8g").encode())
