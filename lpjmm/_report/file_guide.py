"""Every file that a results folder may get, and what it is for."""

import re
from collections.abc import Iterable

FIT, REPORT = "fit.nc", "report.html"
FOLDERS = ("tables", "figures", "paper")
_IMAGE = r"\.(png|pdf|svg)"
_PURPOSES = {
    r"report\.html": "This report.",
    r"fit\.nc": "The fit, from which lpjmm report and lpjmm.load work without sampling again.",
    r"communities\.csv": "Each node's community, its certainty, and its probability of each.",
    r"tables/claims\.csv": "Each thing that the report says, with its check in the ties.",
    r"tables/profile\.csv": "Each community's size, densities and typical values.",
    r"tables/levels\.csv": "Each node's community in coarser and finer splits.",
    r"tables/layer_communities\.csv": "Each node's community in each layer or wave.",
    r"tables/changes\.csv": "How likely each node is to have moved from wave to wave.",
    r"tables/centrality\.csv": "Each node's activity, popularity and brokerage.",
    r"tables/associations\.csv": "How ties go with the model's columns overall.",
    r"tables/effects\.csv": "The adjusted effects, with the positions held fixed.",
    r"tables/sites\.csv": "Each site's size, density and number of communities.",
    r"tables/variation\.csv": "How far each coefficient varies between sites.",
    r"tables/site_associations\.csv": "Each site's overall associations, from its ties alone.",
    r"tables/site_effects\.csv": "Each site's adjusted effects, which borrow from the others'.",
    r"tables/outcome_effects\.csv": "Each outcome's coefficients, with the map and without.",
    r"tables/outcome_selection\.csv": "How earlier likeness goes with new and kept ties.",
    r"tables/outcome_predictions\.csv": "Each node's outcomes, with predictions for the gaps.",
    r"tables/outcome_correlations\.csv": "What the outcomes share, on the map and off it.",
    r"tables/outcome_(check|convergence)\.csv": "The outcomes' checks of fit and of convergence.",
    r"tables/missing_ties\.csv": "The missing pairs, likeliest tie first.",
    r"tables/attributes\.csv": "Each node's attribute, with predictions where it is missing.",
    r"tables/positions\.csv": "Each node's place on the map.",
    r"tables/goodness_of_fit\.csv": "Every check of fit, observed and predicted.",
    r"tables/summary\.csv": "The model's parameters, and how well each converged.",
    r"tables/clusters\.csv": "Each node's group in the mixture, by the paper's estimators.",
    r"tables/similarity\.csv": "The probability that two nodes share such a group.",
    r"tables/network\.gexf": "The ties and the communities, to open in Gephi.",
    rf"figures/positions{_IMAGE}": "The map, with each position's uncertainty.",
    rf"figures/layer-\d+{_IMAGE}": "Each layer's ties, on the map and as a matrix.",
    rf"figures/flows{_IMAGE}": "How nodes pass between the layers' communities.",
    rf"figures/effects{_IMAGE}": "The associations and the effects, with their intervals.",
    rf"figures/outcomes{_IMAGE}": "The outcomes' coefficients, with the map and without.",
    rf"figures/sites{_IMAGE}": "Each site's coefficients, beside their means.",
    rf"figures/goodness_of_fit{_IMAGE}": "The checks of fit.",
    rf"figures/distributions{_IMAGE}": "Degrees, shared partners and path lengths.",
    rf"figures/similarity{_IMAGE}": "The probability that two nodes share a group in the mixture.",
    rf"figures/traces{_IMAGE}": "The chains, draw by draw.",
    r"paper/regression_table\.(tex|docx|md|html)": "The effects as a journal's table.",
    r"paper/outcome_table\.(tex|docx|md|html)": "The outcomes' coefficients as a journal's table.",
    r"paper/outcome_methods\.(txt|bib)": "The outcomes' methods and assumptions, with references.",
    r"paper/methods\.(txt|bib)": "A methods paragraph, and its references for BibTeX.",
}


def is_result(name: str) -> bool:
    return any(re.fullmatch(pattern, name) for pattern in _PURPOSES)


def explained(names: Iterable[str]) -> list[tuple[list[str], str]]:
    """The results among `names`, those of one purpose together."""
    ordered = sorted(set(names), key=lambda name: (len(name), name))
    rows = (
        ([name for name in ordered if re.fullmatch(pattern, name)], purpose)
        for pattern, purpose in _PURPOSES.items()
    )
    return [row for row in rows if row[0]]
