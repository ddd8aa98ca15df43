"""The self-contained HTML report."""

import base64
import os
import re
from collections.abc import Iterable
from importlib import resources
from pathlib import Path
from typing import Any

import jinja2
import numpy as np
import pandas as pd
from markupsafe import Markup, escape

from lpjmm._base.disk import require_free, write_whole
from lpjmm._base.errors import InputError
from lpjmm._claims import wording
from lpjmm._claims.claims import claims_of
from lpjmm._claims.columns import distinctions
from lpjmm._claims.nodes import measures_of
from lpjmm._communities.communities import SURE
from lpjmm._findings.checks.waic import waic
from lpjmm._findings.findings import Findings
from lpjmm._findings.groups.mixture import METHODS
from lpjmm._findings.groups.profile import columns_of, placed_columns, typical_values
from lpjmm._findings.sites.study import Study
from lpjmm._model.settings import EXTENDED, describe_choices
from lpjmm._model.terms.sites import DENSITY, MODERATION
from lpjmm._network.limits import MAX_NODES
from lpjmm._privacy.redaction import BLANK
from lpjmm._report import exhibits, file_guide
from lpjmm._report.figures import effect_plots
from lpjmm._report.figures.printing import NARROW, as_files
from lpjmm._report.figures.style import COLOURS
from lpjmm._report.paper.study_methods import methods_of
from lpjmm._report.stages import stages
from lpjmm._report.text.misses import checks_of, miss_sentences
from lpjmm._report.text.verdict import verdict_of
from lpjmm._report.text.verdict_parts import LISTED
from lpjmm._report.web.map_data import map_data
from lpjmm._report.web.outcome_section import outcome_section
from lpjmm._summaries.partitions import adjusted_rand

MODEL_NAMES = {
    EXTENDED: "the extended latent position model",
    "lpjmm": "the latent position joint mixture model (LPJMM)",
    "snsm": "the social network spatial model (SNSM)",
    "lpcm": "the latent position cluster model (LPCM)",
}
_PROFILED_COLUMNS, _DISCLOSED_COLUMNS, _CENTRAL_NODES = 8, 30, 5
_PROFILED_COMMUNITIES = 100
_OTHER_FORMATS = {
    *(".pdf", ".doc", ".docx", ".odt", ".rtf", ".tex", ".md", ".pptx"),
    *(".png", ".jpg", ".jpeg", ".svg", ".csv", ".xlsx", ".json", ".nc"),
}


def write_page(
    fit: Findings, path: str | os.PathLike[str], overwrite: bool, progress: bool
) -> Path:
    target = Path(path)
    refuse_other_formats(target)
    require_free(target, overwrite)
    page = whole_page(fit, progress)
    require_free(target, overwrite)  # again, since that can take minutes
    write_whole(target, page)
    return target


def whole_page(fit: Findings, progress: bool, files: Iterable[str] = ()) -> bytes:
    with stages(fit, 3, progress) as begin:
        begin("tables")
        tables = exhibits.tables_of(fit)
        begin("figures")
        images = as_files(exhibits.figures_of(fit))["png"]
        begin("page")
        return render(fit, tables, images, files)


def refuse_other_formats(target: Path) -> None:
    if target.suffix.lower() in _OTHER_FORMATS:
        raise InputError(
            f"The report is a web page, so it cannot be written as {target.name}. End the name in "
            ".html, and print it from a browser for a PDF."
        )


def render(
    fit: Findings,
    tables: dict[str, pd.DataFrame],
    images: dict[str, bytes],
    files: Iterable[str] = (),
) -> bytes:
    """`files` are those of the folder that it will be in."""
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("lpjmm._report", "assets"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    environment.filters |= {"cell": _cell, "contrast": wording.contrast}
    environment.filters |= {"percent": wording.percent, "figure": wording.figure}
    environment.filters["whole_flags"] = _whole_flags
    is_study, effects = isinstance(fit, Study), effect_plots.compared(fit)
    page = environment.get_template("study.html" if is_study else "network.html").render(
        _of_sites(effects) if is_study else _of_one_network(fit, tables),
        fit=fit,
        asset=_asset,
        model=MODEL_NAMES[fit.settings.model],
        verdict=verdict_of(fit),
        diagnostics=fit.diagnostics(),
        choices=describe_choices(fit.settings),
        checks=checks_of(fit),
        misses=miss_sentences(fit),
        compared=effects.dropna(subset="change"),
        methods=methods_of(fit),
        listed_answers=LISTED,
        outcomes=outcome_section(fit, tables),
        left_out=exhibits.left_out(fit),
        map_data=map_data(fit),
        colours=COLOURS,
        sure=SURE,
        narrow=NARROW,
        rough="rough " * fit.settings.quick,
        tables=tables,
        blank=BLANK,
        disclosed=_disclosed(fit),
        files=file_guide.explained(files),
        images={name: base64.b64encode(data).decode() for name, data in images.items()},
    )
    return _with_contents(page).encode(errors="backslashreplace")


def _of_one_network(fit: Findings, tables: dict[str, pd.DataFrame]) -> dict[str, Any]:
    is_huge = len(fit.network.nodes) > MAX_NODES
    return {
        "described": _described(fit),
        "profile": fit.profile(adjusted=fit.shows_adjusted),
        "members": None if is_huge else fit.members(adjusted=fit.shows_adjusted).reset_index(),
        "most_listed": _PROFILED_COMMUNITIES,
        "central": {
            name: tables["centrality"].nlargest(_CENTRAL_NODES, name) for name in measures_of(fit)
        },
        "estimators": _estimators(fit) if "clusters" in tables else None,
        "ball": fit.credible_ball() if "clusters" in tables else None,
        "waic": None if exhibits.is_large(fit) or fit.settings.quick else waic(fit.posterior),
        "setting_apart": {claim.subject for claim in claims_of(fit, distinctions)},
    }


def _of_sites(effects: pd.DataFrame) -> dict[str, Any]:
    own = effects[effects["kind"].isin([DENSITY, MODERATION])].filter(like="coefficient")
    own = own.rename(columns=lambda name: name.removeprefix("coefficient_")).astype(float)
    return {"explained": own.reset_index().rename(columns={"source": "estimate"}), "waic": None}


def _with_contents(page: str) -> str:
    """Users' text is escaped, so every such tag is the template's."""
    links = (
        f'<a href="#{key}">{title}</a>'
        for key, title in re.findall('<h2 id="(.+?)">(.+?)</h2>', page)
    )
    return page.replace("</nav>", " ".join(links) + "</nav>", 1)


def _disclosed(fit: Findings) -> str:
    """One line for whoever is about to pass the report on."""
    disclosure, names = fit.disclosure, [*columns_of(fit.posterior.terms)]
    names += [one.name for one in fit.posterior.terms.covariates if one.kind == "pairs"]
    names += [name for name in (fit.outcomes.columns if fit.outcomes else ()) if name not in names]
    parts = ["a pseudonym" if disclosure.pseudonymous else "its id", "its ties"]
    parts += ["its site"] * (fit.network.sites is not None)
    if names:
        parts.append(
            f"its values of {wording.listed(wording.first_names(names, _DISCLOSED_COLUMNS))}"
        )
    line = f"For each node, this report discloses {wording.listed(parts)}."
    if disclosure.withheld:
        line += f" It leaves out {wording.counted(disclosure.withheld, 'other column')}."
    if disclosure.pseudonymous:
        line += " Those who know the network may still recognise someone."
    return line


def _asset(name: str) -> str:
    return (resources.files("lpjmm._report") / "assets" / name).read_text(encoding="utf-8")


def _described(fit: Findings) -> dict[str, list[str]]:
    """The most distinctive columns, each with a text for every community and one for all."""
    columns, described = placed_columns(fit.posterior.terms, fit.shown), {}
    for name in fit.distinctions.index[:_PROFILED_COLUMNS]:
        partition = fit.shown.partition
        doubled = pd.concat([columns[name]] * 2, ignore_index=True)
        typical, shares = typical_values(doubled, np.r_[partition, 0 * partition + fit.shown.count])
        if shares is None:
            described[name] = [wording.figure(mean) for mean in typical]
        else:
            described[name] = [
                "unknown"
                if value is None
                else f"{wording.shorten(value)} ({wording.percent(share)})"
                for value, share in zip(typical, shares, strict=True)
            ]
    return described


def _estimators(fit: Findings) -> pd.DataFrame:
    partitions = {method: fit.mixture.partition(method) for method in METHODS}
    rows = [
        (method, found.max() + 1, adjusted_rand(found, fit.communities().to_numpy()))
        for method, found in partitions.items()
    ]
    return pd.DataFrame(rows, columns=["estimator", "groups", "agreement with the communities"])


def _whole_flags(text: str) -> Markup:
    """A line must not break after the dashes of a flag."""
    return Markup(
        re.sub(r"(?<= )--[a-z][a-z-]*", r"<code>\g<0></code>", str(escape(wording.in_order(text))))
    )


def _cell(value: Any, column: str) -> str:
    if not isinstance(value, float):
        return str(value)
    if pd.isna(value):
        return "undefined"
    if column in {"r_hat", "probability", "certainty"}:
        return f"{value:.3f}"
    return f"{value:,.0f}" if column.startswith("ess") else wording.figure(value)
