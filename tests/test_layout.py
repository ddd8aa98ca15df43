"""The package's folders follow the pipeline, and import only from earlier ones."""

import ast
import pickle
from graphlib import TopologicalSorter
from pathlib import Path

import lpjmm

PACKAGE = Path(lpjmm.__file__).parent
MODULES = {
    ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__"): path
    for path in PACKAGE.rglob("*.py")
}
ORDER = [
    *("_base", "_network", "_readers", "_observed", "_model", "_stan", "_summaries", "_posterior"),
    *(
        "_communities",
        "_privacy",
        "_export",
        "_findings",
        "_claims",
        "_sampler",
        "_outcomes",
        "_blockmodel",
        "_report",
    ),
    *("_api", "datasets", "plot", "", "_cli", "__main__"),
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
    graph = {name: set(imports(path)) & MODULES.keys() - {name} for name, path in MODULES.items()}
    rank = {name: ORDER.index(f"{name}.".split(".")[1]) for name in MODULES}
    assert [(a, b) for a in graph for b in graph[a] if rank[b] > rank[a]] == []
    for name in graph:  # "from package import module" runs nothing of that package
        graph[name] -= {name.rpartition(".")[0]}
    assert len(list(TopologicalSorter(graph).static_order())) == len(MODULES)


def test_no_module_changes_another_on_import():
    """That is how a lower folder could call a higher one without importing it."""
    patches = [
        f"{name}: {ast.unparse(node)}"
        for name, path in MODULES.items()
        for node in ast.parse(path.read_text(encoding="utf-8")).body
        if (isinstance(node, ast.Expr) and isinstance(node.value, ast.Call))
        or any(isinstance(target, ast.Attribute) for target in getattr(node, "targets", ()))
    ]
    assert patches == []


def test_public_functions_and_networks_are_what_they_seem():
    for function in (lpjmm.simulate, lpjmm.datasets.simulation, lpjmm.plot.heatmap):
        assert pickle.loads(pickle.dumps(function)) is function
    loaded = lpjmm.load(Path(__file__).parent / "data" / "fit-v1.nc")
    for network in (lpjmm.simulate(9), lpjmm.datasets.simulation(1).mask(0.1), loaded.network):
        assert type(network) is lpjmm.Network


def test_only_one_folder_knows_cmdstanpy():
    users = {name.split(".")[1] for name, path in MODULES.items() if "cmdstanpy" in imports(path)}
    assert users == {"_stan"}
