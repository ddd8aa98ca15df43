"""A predicted network as a survey with a cap on nominations would record it."""

import numpy as np
from scipy.special import ndtr, ndtri

from lpjmm._base.types import Ints
from lpjmm._posterior.draws import Posterior
from lpjmm._posterior.pairwise import predictors
from lpjmm._summaries.chunks import Sample


def within_the_caps(
    edges: list[Ints], posterior: Posterior, draw: int, rng: np.random.Generator
) -> list[Ints]:
    """Each node keeps its strongest ties. A tie's strength is its predictor plus normal noise."""
    kept = [*edges]
    for layer, most in enumerate(posterior.network.most_nominations):
        if most and len(own := edges[layer]):
            pairs = Sample.of_pairs(own.T)
            eta = next(predictors(posterior, pairs, np.array([draw])))[0][layer, : len(own)]
            strengths = eta - ndtri(rng.random(len(own)) * ndtr(eta))
            own = own[np.lexsort((-strengths, own[:, 0]))]
            kept[layer] = own[np.arange(len(own)) - own[:, 0].searchsorted(own[:, 0]) < most]
    return kept
