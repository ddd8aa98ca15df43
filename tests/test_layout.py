"""The package's folders follow the pipeline, and import only from earlier ones."""

import ast
from graphlib import TopologicalSorter
from pathlib import Path

import lpjmm

PACKAGE = Path(lpjmm.__file__).parent
MODULES = {
    ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts): path
    for path in PACKAGE.glob("_*/**/*.py")
    if path.stem != "__init__"
}
ORDER = [
    *("_base", "_network", "_readers", "_model", "_stan", "_summaries", "_posterior"),
    *("_communities", "_privacy", "_result", "_sampler", "_blockmodel", "_report", "_api", "_cli"),
]


def imports(path):
    """Every name that a module imports, inside functions too."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield node.module
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def test_folders_import_only_earlier_ones_and_modules_form_no_cycle():
    graph = {name: set(imports(path)) & MODULES.keys() for name, path in MODULES.items()}
    rank = {name: ORDER.index(name.split(".")[1]) for name in MODULES}
    assert [(a, b) for a in graph for b in graph[a] if rank[b] > rank[a]] == []
    assert len(list(TopologicalSorter(graph).static_order())) == len(MODULES)


def test_only_one_folder_knows_cmdstanpy():
    users = {name.split(".")[1] for name, path in MODULES.items() if "cmdstanpy" in imports(path)}
    assert users == {"_stan"}
