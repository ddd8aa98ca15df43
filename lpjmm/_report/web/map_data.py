"""What the report's interactive map shows, as plain lists for JSON."""

import warnings
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from jinja2.utils import htmlsafe_json_dumps
from scipy import sparse
from scipy.spatial import KDTree

from lpjmm._base.seeding import seeded
from lpjmm._base.types import Floats
from lpjmm._claims.communities import explaining
from lpjmm._claims.nodes import measures_of
from lpjmm._claims.wording import in_words
from lpjmm._findings.findings import Findings
from lpjmm._findings.sites.study import Study
from lpjmm._network.columns import free_name, is_numeric
from lpjmm._network.layer import Layer
from lpjmm._network.limits import MAX_NODES
from lpjmm._network.network import first_side, layers_of
from lpjmm._network.unobserved import tie_tallies
from lpjmm._observed.observed import observed
from lpjmm._report.figures.style import COLOURS, NOT_PLACED, set_apart
from lpjmm._report.web.bubbles import bubbles
from lpjmm._summaries.thinning import spread_out

_MOST_TIES = 200_000  # of a layer
_MOST_LINKS, _MOST_BYTES = 300, 10_000_000  # in a large network
_NEIGHBOURS = 10
_FLAT = 0.75  # the share of the positions' variance in two dimensions, above which these lead


def levels_of(fit: Findings) -> dict[str, pd.DataFrame]:
    """The memberships that a report offers, by name. It shows the first."""
    adjusted, shown = fit.shows_adjusted, fit.shown.count
    views = [(count, adjusted) for count in sorted(fit.finder(adjusted).levels, key=shown.__ne__)]
    if adjusted and shown > 1 and explaining(fit) and not fit.settings.quick:
        views.append((fit.unadjusted.count, False))
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # the verdict says it all
        return {
            in_words(count) + ", unadjusted" * (not own): fit.membership(
                "communities", count=count, adjusted=own
            )
            for count, own in views
        }


def map_data(fit: Findings) -> dict[str, Any]:
    if not isinstance(fit, Study):
        return _one_map(fit, levels_of(fit), 0)
    starts, sites = fit.starts(fit.each(lambda part: part.adjusted)), fit.posterior.terms.sites
    return {
        "sites": [
            _one_map(fit.described(n), {in_words(part.adjusted.count): part.members()}, starts[n])
            | {"site": sites[n].name}
            for n, part in fit.parts.items()
        ]
    }


def _one_map(fit: Findings, levels: dict[str, pd.DataFrame], before: int) -> dict[str, Any]:
    """Its communities' numbers follow those `before`."""
    columns: dict[str, pd.Series] = {}
    own = [one.name for one in fit.posterior.terms.columns]  # first, so that a tooltip has them
    described = fit.columns
    for name in sorted(described, key=lambda name: name not in own):
        columns[free_name(name, ["community", "certainty", *columns])] = described[name]
    unplaced, is_large = fit.communities().to_numpy() == 0, len(fit.network.nodes) > MAX_NODES
    layers = zip(fit.network.layers, layers_of(fit.network), strict=True)
    found: dict[str, Any] = {
        "names": [*map(str, fit.network.nodes)],
        "colours": COLOURS,
        "levels": [_level(name, members, before) for name, members in levels.items()],
        "details": len(own),
        "sizes": [
            _column(name, pd.Series(fit.central.draws[name].mean(axis=0)).round(2))
            for name in measures_of(fit)
        ],
        "columns": [_column(name, column) for name, column in columns.items()],
        "layers": [
            _layer(*layer, _MOST_TIES // (len(fit.network.layers) if is_large else 1))
            for layer in layers
        ],
        "first_side": first_side(fit.network) or len(unplaced),
        "views": [
            {"name": name, "points": _in_unit_square(set_apart(points, unplaced))}
            for name, points in _views(fit, is_large).items()
        ],
        "steps": _steps(fit, before) if fit.settings.has_own_maps else [],
    }
    if not is_large:
        return found
    found["views"] = [_by_community(fit)] * (fit.shown.count > 1) + found["views"]
    return _within_its_room(found)


def _by_community(fit: Findings) -> dict[str, Any]:
    """With a disc for each community, and the pairs of them that most ties join."""
    labels = fit.shown.labels(len(fit.network.nodes))
    points, discs = bubbles(fit.positions().to_numpy(float), labels)
    corners = np.vstack([discs[:, :2] - discs[:, 2:], discs[:, :2] + discs[:, 2:]])
    centre, width = (corners.min(axis=0) + corners.max(axis=0)) / 2, np.ptp(corners, axis=0).max()
    layers = (layers_of(fit.network)[number] for number in observed(fit.network).cohesive)
    between: Any = sum(tie_tallies(layer, labels - 1) for layer in layers)
    links = sparse.triu(between + between.T, 1).tocoo()
    return {
        "name": "By community",
        "points": ((points - centre) / width).round(5).tolist(),
        "discs": ((discs - [*centre, 0]) / width).round(5).tolist(),
        "links": np.c_[links.row, links.col, links.data][np.argsort(-links.data)[:_MOST_LINKS]]
        .astype(int)
        .tolist(),
    }


def _within_its_room(found: dict[str, Any]) -> dict[str, Any]:
    """Without the last entries that a page has no room for. Their names go in `omitted`."""

    def size(value: Any) -> int:
        return len(htmlsafe_json_dumps(value, separators=(",", ":")))

    excess, found["omitted"] = size(found) - _MOST_BYTES, []
    for key, fewest in (("views", 1), ("sizes", 0), ("columns", 0), ("levels", 1)):
        while excess > 0 and len(found[key]) > fewest:
            excess -= size(entry := found[key].pop())
            found["omitted"].append(entry["name"])
    return found


def _steps(fit: Findings, before: int) -> list[dict[str, Any]]:
    """Each layer's own map and communities. All maps have one scale, so that moves show."""
    names = fit.network.layers
    members = [fit.membership(layer=name) for name in names]
    maps = np.vstack([fit.positions(layer=name).to_numpy(float) for name in names])
    if maps.shape[1] == 1:
        ranks = fit.positions().iloc[:, 0].rank(pct=True).to_numpy()
        maps = np.c_[maps, np.tile(ranks, len(names)) * np.ptp(maps)]
    unplaced = np.concatenate([own["group"] == 0 for own in members])
    points = np.split(np.array(_in_unit_square(set_apart(maps[:, :2], unplaced))), len(names))
    return [
        _level(name, own, before) | {"points": places.tolist()}
        for name, own, places in zip(names, members, points, strict=True)
    ]


def _level(name: str, members: pd.DataFrame, before: int) -> dict[str, Any]:
    numbers = before + np.arange(1, members["group"].max() + 1)
    groups = pd.Series(pd.Categorical.from_codes(members["group"] - 1, numbers))
    columns = [_column("community", groups), _column("certainty", members["certainty"].round(4))]
    return {"name": name, "columns": [column | {"gap": NOT_PLACED} for column in columns]}


def _column(name: str, column: pd.Series) -> dict[str, Any]:
    """Numbers, or indices into ``levels``; a gap is None."""
    if is_numeric(column):
        values = [None if np.isnan(value) else float(f"{value:.12g}") for value in column]
        return {"name": name, "levels": None, "values": values}
    codes = [None if code < 0 else code for code in column.cat.codes.tolist()]
    return {"name": name, "levels": [*map(str, column.cat.categories)], "values": codes}


def _layer(name: str, layer: Layer, most: int) -> dict[str, Any]:
    ends, directed = layer.edges, layer.directed
    shown = ends[spread_out(len(ends), most)]
    return {"name": name, "directed": directed, "count": len(ends), "ends": shown.ravel().tolist()}


def _views(fit: Findings, is_large: bool) -> dict[str, Floats]:
    z = fit.positions().to_numpy(float)
    if z.shape[1] == 1:
        ranks = z[:, 0].argsort().argsort() / len(z) * np.ptp(z)
        return {"Position against rank": np.column_stack([z, ranks])}
    pairs = combinations(range(min(z.shape[1], 3)), 2)
    views = {f"Dimensions {one + 1} and {two + 1}": z[:, [one, two]] for one, two in pairs}
    if is_large:
        return dict([*views.items()][:1])
    if z.shape[1] == 2:
        return views
    unfolded = {f"All {z.shape[1]} dimensions, flattened": _flattened(z, fit.settings.seed)}
    # Flattening makes clumps even of noise, so it leads only where there are groups.
    is_flat = z[:, :2].var(axis=0).sum() > _FLAT * z.var(axis=0).sum()
    return views | unfolded if is_flat or fit.structure() != "groups" else unfolded | views


def _flattened(z: Floats, seed: int) -> Floats:
    """A layout that keeps each node near its nearest neighbours in the latent space."""
    import igraph

    nearest = KDTree(z).query(z, min(_NEIGHBOURS + 1, len(z)))[1]
    graph = igraph.Graph(
        len(z), [(row, other) for row, near in enumerate(nearest.tolist()) for other in near]
    )
    start = z[:, :2] / z[:, :2].std() * len(z) ** 0.5 / 3
    with seeded(np.random.default_rng(seed)):
        layout = graph.simplify().layout_fruchterman_reingold(seed=start.tolist(), niter=300)
    return np.array(layout.coords)


def _in_unit_square(points: Floats) -> list[list[float]]:
    centred = points - (points.min(axis=0) + points.max(axis=0)) / 2
    return (centred / (np.ptp(points, axis=0).max() or 1)).round(5).tolist()
