"""The files of results that the commands write."""

from collections.abc import Collection
from pathlib import Path

from lpjmm._base.csv_text import as_csv
from lpjmm._base.errors import InputError
from lpjmm._cli.folder import ResultsFolder
from lpjmm._export import storage
from lpjmm._findings.findings import Findings
from lpjmm._network.network import Network, count_missing, layers_of
from lpjmm._report.exhibits import MOST_PREDICTIONS, figures_of, suits_gephi, tables_of
from lpjmm._report.figures.printing import NARROW, as_files
from lpjmm._report.file_guide import FIT, REPORT
from lpjmm._report.gephi import gexf
from lpjmm._report.paper.methods import Paragraph
from lpjmm._report.paper.outcome_methods import OutcomeMethods
from lpjmm._report.paper.outcome_table import outcome_panels
from lpjmm._report.paper.regression_table import panels
from lpjmm._report.paper.study_methods import methods_of
from lpjmm._report.paper.table_formats import FORMATS
from lpjmm._report.stages import stages
from lpjmm._report.web.page import render
from lpjmm._sampler.problem.length import MOST_STORED_NUMBERS
from lpjmm._summaries.thinning import LARGE


def expected_bytes(
    network: Network, draws: int, groups: int, dims: int, own_maps: bool = False
) -> int:
    """A generous guess at the size of all the files, given the `draws` of all chains together."""
    nodes, layers = len(network.nodes), len(network.layers)
    groups, dims = min(groups, nodes), min(dims, nodes)  # more is for the fit to refuse
    numbers = nodes * (dims + 1 + 2 * layers) + groups * (dims + 2) + layers * (layers + 3) + 12
    numbers += own_maps * layers * nodes * dims
    name = max(len(str(node).encode()) for node in network.nodes)
    missing, ties = 2 * count_missing(network), sum(len(one.ties) for one in layers_of(network))
    similarity, width = 10 * nodes**2, 8
    if nodes > LARGE:
        missing, similarity, width = min(missing, MOST_PREDICTIONS), 0, 4  # single precision
    saved = width * min(draws * numbers, 2 * MOST_STORED_NUMBERS) + 20 * ties + missing
    columns = 0 if network.node_data is None else network.node_data.shape[1]
    by_node = nodes * (1000 + 10 * name + 100 * columns)
    by_pair = similarity + (50 + 2 * name) * missing + (200 + 2 * name) * ties
    plots = 4_000_000 + 1_500_000 * layers  # each is in the report too
    return saved + by_node + by_pair + plots


def save(shown: Findings, folder: ResultsFolder, figures: Collection[str] = ("png",)) -> str:
    """Save the fit in the folder and return its name; or else elsewhere, with an error that says
    where. Here and below, `shown` is from `Findings.disclosed`."""
    content = shown.encoded()
    with storage.kept_on_failure(folder.path / FIT, content):
        return folder.add_fit(content, ",".join(figures))


def write_report(
    shown: Findings,
    folder: ResultsFolder,
    progress: bool = False,
    figures: Collection[str] = ("png",),
    own_fit: str | None = None,
) -> Path:
    """Write the tables, plots, graph and report of a saved fit, and return the report's path."""
    with stages(shown, 4, progress) as begin:
        begin("tables")
        tables = tables_of(shown)
        files = {f"tables/{name}.csv": as_csv(table) for name, table in tables.items()}
        files["communities.csv"] = files.pop("tables/communities.csv")
        files |= _for_a_paper(shown)
        begin("figures")
        images = as_files(figures_of(shown), figures)
        for kind in figures:
            own = (name for name in images[kind] if not name.endswith(NARROW))
            files |= {f"figures/{name}.{kind}": images[kind][name] for name in own}
        begin("graph file")
        if suits_gephi(shown):
            files["tables/network.gexf"] = gexf(shown.graph_tables())
        begin("page")
        names = [REPORT, *files, *[FIT] * bool(own_fit or folder.saved_here())]
        files[REPORT] = render(shown, tables, images["png"], names)
    kept = storage.kept_at(folder.saved_fit or folder.path / (own_fit or FIT))
    try:
        folder.put(files, own_fit)
    except InputError as error:
        raise InputError(f"{error} {kept}") from error
    except OSError as error:
        raise OSError(
            f"Could not write all the tables and plots to {folder.path}: "
            f"{error.strerror or error}. {kept}"
        ) from error
    return folder.path / REPORT


def _for_a_paper(fit: Findings) -> dict[str, bytes]:
    paragraphs: dict[str, Paragraph] = {"methods": methods_of(fit)}
    tables = {"regression_table": panels(fit)} if len(fit.effects()) else {}
    if fit.outcomes:
        paragraphs["outcome_methods"] = OutcomeMethods(fit)
        tables |= {"outcome_table": outcome_panels(fit)} if fit.outcomes.rows["effects"] else {}
    files: dict[str, bytes] = {}
    for name, text in paragraphs.items():
        files |= {f"{name}.txt": str(text).encode(), f"{name}.bib": text.bibtex.encode()}
    for name, cells in tables.items():
        files |= {f"{name}{ending}": write(cells) for ending, write in FORMATS.items()}
    return {f"paper/{name}": content for name, content in files.items()}
