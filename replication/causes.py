"""Why a number differs from the paper's. A cause counts as shown only on this run's evidence."""

from typing import Any

import numpy as np

import lpjmm
from replication.compute import STRETCH
from replication.outputs import REGISTER
from replication.scoring import published
from replication.store import Store
from replication.studies import SEED, Spec

UNKNOWN = "Unknown."


def cause(name: str, miss: Any, store: Store) -> str:
    """`miss` is a row of the scored table `name`."""
    specs = [s for s in REGISTER[name].fits(store.profile) if s.model == miss["model"].lower()]
    if miss["model"] == "LPJMM" and miss["kind"] == "ari":
        if name == "table-14":
            spec = next(spec for spec in specs if miss["row"] == f"H = {spec.groups}")
            return _few_effective_draws(store, spec, miss["column"], miss)
        return _few_effective_draws(store, specs[0], miss["row"], miss)
    if miss["model"] == "CSBM":
        return _number_of_blocks(store, specs[0], miss)
    if miss["model"] == "LPCM":
        return (
            "Likely, not shown: the paper's LPCM is latentnet's, with a logit link and other "
            "priors. Ours is LPJMM's probit tier and mixture."
        )
    if miss.get("MC error", 0) > 0:
        errors = abs(miss["ours"] - miss["paper"]) / miss["MC error"]
        return f"{UNKNOWN} The gap is {errors:.0f} times our Monte Carlo error."
    return UNKNOWN


def _few_effective_draws(store: Store, spec: Spec, method: str, miss: Any) -> str:
    values = np.array(store.partition(spec, method)["by_stretch"])
    near = int((abs(values - miss["paper"]) <= miss["tolerance"]).sum())
    evidence = (
        f"Of {len(values)} stretches of {STRETCH} draws in our chains, {near} give an ARI within "
        f"tolerance of the paper's (range {values.min():.2f} to {values.max():.2f})."
    )
    if near >= 0.05 * len(values):
        return f"Shown: Monte Carlo error suffices. {evidence}"
    return f"{UNKNOWN} {evidence}"


def _number_of_blocks(store: Store, spec: Spec, miss: Any) -> str:
    ari_table = {"simulation1": "table-1", "simulation2": "table-3", "simulation3": "table-5"}
    theirs = int(published(ari_table[spec.data], "Variational EM", "CSBM", "groups"))
    ours, icl = store.partition(spec)["groups"], store.record(spec)["icl"]
    if ours == theirs:
        return f"{UNKNOWN} Both searches chose {ours} blocks."
    # A diagnosis only: no table uses this fit.
    fixed, groups = lpjmm.csbm(spec.network(), theirs, SEED), spec.reference_groups()
    value = lpjmm.ari(fixed.clusters(), groups)
    if miss["kind"] != "ari":
        value = fixed.goodness_of_fit(groups).loc[("layer1", miss["kind"]), "mean"]
    evidence = (
        f"Our search finds {ours} blocks, with an ICL {max(icl.values()) - icl[str(theirs)]:.1f} "
        f"above that of the paper's {theirs}. Held to {theirs}, we get {value:.4f}."
    )
    if abs(value - miss["paper"]) <= miss["tolerance"]:
        return f"Shown: the number of blocks. {evidence}"
    return f"{UNKNOWN} {evidence}"
