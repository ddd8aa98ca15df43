"""Networks over different people, such as classes, which must not be laid over each other."""

import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from lpjmm._base.labels import some
from lpjmm._readers.gate.order import waves_of
from lpjmm._readers.options import Options, question
from lpjmm._readers.raw import NODE_SETS, RawLayer, do_restart, qualified

_SITE = re.compile(
    r"(?i)(?<![a-z])(class(room)?|klasse?|school|village|site|team|group|cohort|city|firm)"
    r"[ _.-]?(\d+[a-z]?|[a-z]\d*)(?![a-z\d])(?<!classes)(?<!schools)(?<!groups)(?<!teams)"
)


def _site(layer: RawLayer) -> str:
    match = _SITE.search(layer.name or "")
    return match[0] if match else layer.name or ".".join(str(n + 1) for n in layer.part if n >= 0)


def check_separate(layers: Mapping[str, RawLayer], options: Options) -> None:
    parts = list({layer.part: layer for layer in layers.values()}.values())
    if options.separate is not None or options.two_mode or len(parts) < 2:
        return
    sets = [set(part.ids) for part in parts]
    sizes, are_waves = [len(ids) for ids in sets], bool(waves_of(layers))
    disjoint = sum(sizes) == len(set().union(*sets)) and min(sizes) > 2
    counted = all(
        part.ordered and ids <= set(map(str, range(len(ids) + 1)))
        for part, ids in zip(parts, sets, strict=True)
    )
    sites = all(_SITE.search(p.name or "") for p in parts) and len({*map(_site, parts)}) > 1
    if disjoint or sites or (counted and not are_waves and (len({*sizes}) > 1 or _differ(parts))):
        shown = [f"{_site(part)} ({size} nodes)" for part, size in zip(parts, sizes, strict=True)]
        cause = f"The networks {some(shown, 12)} seem to be over different nodes."
        unsure = parts[0].one_of_several or are_waves or options.layers
        raise question("separate", cause, settled=disjoint and not unsure)


def _differ(parts: list[RawLayer]) -> bool:
    """Whether nodes of the same number differ in all that the first two graphs say of them."""
    if any(part.node_table is None for part in parts[:2]):
        return False
    first, second = (part.node_table.set_axis(part.ids).map(str) for part in parts[:2])
    shared = [n for n in first if n in second and n not in {"id", "name", "label"}]
    differences = first[shared] != second[shared].reindex(first.index)
    return bool(shared) and bool((differences.mean() > 1 / 3).all())


def side_by_side(layers: list[RawLayer]) -> list[RawLayer]:
    """One layer for each kind of tie, over all the sites. Ids that repeat get their site."""
    restart = do_restart((_site(layer), node) for layer in layers for node in layer.ids)
    kinds = defaultdict(list)
    for layer in layers:
        site = _site(layer)
        own = layer.renamed(lambda node, site=site: qualified(site, node)) if restart else layer  # type: ignore[misc]
        rest = (layer.name or "").replace(site, "").strip(" _.-")
        own = replace(own, name=rest or None, groups=dict.fromkeys(own.ids, site))
        kinds[own.title].append(replace(own, integer_ids=own.integer_ids and not restart))
    return list(map(_joined, kinds.values()))


def _joined(parts: list[RawLayer]) -> RawLayer:
    stated = {part.directed for part in parts}
    starts = np.cumsum([0, *(len(part.ids) for part in parts)])
    ends = [part.ends + start for part, start in zip(parts, starts, strict=False)]
    values = [part.values for part in parts]
    for number in (n for n, part in enumerate(parts) if part.directed is False and len(stated) > 1):
        ends.append(ends[number][:, ::-1])
        values.append(values[number])
    tables = [pd.DataFrame(part.node_table).reset_index(drop=True) for part in parts]
    tables = [table.reindex(range(len(p.ids))) for table, p in zip(tables, parts, strict=True)]
    sets: dict[str, Any] = {
        what: set().union(*(getattr(part, what) or () for part in parts)) for what in NODE_SETS
    }
    return replace(
        parts[0],
        ids=list(chain(*(part.ids for part in parts))),
        ends=np.vstack(ends),
        values=np.concatenate(values),
        directed=stated.pop() if len(stated) == 1 else True in stated or None,
        weighted=any(part.weighted for part in parts),
        anonymous=False,
        numbered=False,
        node_table=pd.concat(tables, ignore_index=True),
        groups={node: site for part in parts for node, site in (part.groups or {}).items()},
        places_used={node: n for part in parts for node, n in part.places_used.items()},
        **sets,
    )
