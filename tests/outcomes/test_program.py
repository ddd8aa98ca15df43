"""outcomes.stan against SciPy and against sums on a grid."""

import numpy as np
import pytest
from scipy import stats

from lpjmm._outcomes.regression import Regression, Sampler

pytestmark = pytest.mark.slow


def sampled(compiled, responses, levels, features):
    none = np.zeros(len(features), int)
    regression = Regression(np.array(responses), levels, features, none, features[:, :0], none)
    draws = Sampler(compiled["outcomes"], 1, chains=1, draws=3000).run(regression, 1, 0.85)
    return {name: values[0] for name, values in draws.items()}


def test_an_ordered_answer_has_the_posterior_of_a_grid(compiled):
    rng = np.random.default_rng(1)
    x = rng.normal(size=30)
    answers = np.searchsorted([-0.6, 0.6], 0.3 + 0.8 * x + rng.normal(size=30))
    level, slope, gap = np.meshgrid(*[np.linspace(-2, 3, 51)] * 2, np.linspace(0.05, 4, 50))
    cuts, density = (
        [-np.inf, -gap / 2, gap / 2, np.inf],
        stats.norm.pdf([level, slope, gap], 0, 2).prod(0),
    )
    for own, answer in zip(x, answers, strict=True):
        low, high = (stats.norm.cdf(cut - level - slope * own) for cut in cuts[answer : answer + 2])
        density = density * (high - low)
    draws = sampled(compiled, [answers + 1.0], [3], x[:, None])
    for name, grid in {"intercept": level, "slopes": slope, "gaps": gap}.items():
        mean = np.average(grid, weights=density)
        spread = np.average((grid - mean) ** 2, weights=density) ** 0.5
        assert draws[name].mean() == pytest.approx(mean, abs=0.1 * spread)
        assert draws[name].std() == pytest.approx(spread, rel=0.08)


@pytest.mark.parametrize("order", [slice(None), slice(None, None, -1)])
def test_a_number_and_a_yes_or_no_give_their_correlation_and_fill_each_other(compiled, order):
    latent = np.random.default_rng(2).multivariate_normal([0, 0], [[1, 0.7], [0.7, 1]], 300)
    number, answer = np.r_[np.nan, latent[1:, 0]], 1.0 + (latent[:, 1] > 0)
    draws = sampled(compiled, [number, answer][order], [0, 2][order], np.zeros((300, 0)))
    point = np.corrcoef(number[1:], answer[1:])[0, 1]
    share = (answer == 2).mean()
    biserial = point * np.sqrt(share * (1 - share)) / stats.norm.pdf(stats.norm.ppf(share))
    assert draws["rest_root"][:, 1, 0].mean() == pytest.approx(biserial, abs=0.03)
    alike = number[1:][answer[1:] == answer[0]]
    assert draws["filled"].mean() == pytest.approx(alike.mean(), abs=0.1)
    assert draws["filled"].std() == pytest.approx(alike.std(), abs=0.1)
