"""outcomes.stan against SciPy and against sums on a grid."""

import numpy as np
import pytest
from scipy import stats

from lpjmm._outcomes.regression import Regression
from lpjmm._outcomes.sampler import Sampler
from lpjmm._stan.run import run_chain

pytestmark = pytest.mark.slow


def level(draws):
    return {"level": draws["intercept"][..., 0]}


def plain(responses, levels, features, site=None):
    site = np.zeros(len(features), int) if site is None else site
    return Regression(np.array(responses), levels, features, site, features[:, :0], site)


def sampled(compiled, *regression):
    found = Sampler(compiled["outcomes"], 1, chains=1, draws=3000).sample(plain(*regression), level)
    return {name: values[0] for name, values in found.draws.items()}


def test_an_ordered_answer_has_the_posterior_of_a_grid(compiled):
    rng = np.random.default_rng(1)
    x = rng.normal(size=30)
    answers = np.searchsorted([-0.6, 0.6], 0.3 + 0.8 * x + rng.normal(size=30))
    middle, slope, gap = np.meshgrid(*[np.linspace(-2, 3, 51)] * 2, np.linspace(0.05, 4, 50))
    cuts, density = (
        [-np.inf, -gap / 2, gap / 2, np.inf],
        stats.norm.pdf([middle, slope, gap], 0, 2).prod(0),
    )
    for own, answer in zip(x, answers, strict=True):
        low, high = (
            stats.norm.cdf(cut - middle - slope * own) for cut in cuts[answer : answer + 2]
        )
        density = density * (high - low)
    draws = sampled(compiled, [answers + 1.0], [3], x[:, None])
    for name, grid in {"intercept": middle, "slopes": slope, "gaps": gap}.items():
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


def test_answers_that_never_contradict_each_other_converge(compiled):
    """As to "Have you ever?", with the last wave carried forward."""
    trait = np.random.default_rng(3).normal(size=200)
    ever = 1.0 + (trait > np.c_[[0.5, 0, 0]])
    ever[2, :20] = np.nan
    sampler = Sampler(compiled["outcomes"], 1, chains=2, draws=250)
    found = sampler.sample(plain(ever, [2] * 3, np.zeros((200, 0))), level)
    assert not found.divergences and found.table["r_hat"].max() <= 1.01
    root = found.pooled("rest_root")
    of_the_copies = (root[:, 1] * root[:, 2]).sum(axis=1)
    assert of_the_copies.mean() > 0.9 and of_the_copies.max() <= 0.95
    assert ((found.pooled("filled") > 0) == (trait[:20] > 0)).mean() > 0.85


def test_sites_levels_lie_around_the_intercept(compiled):
    site, means = np.arange(4).repeat([20, 40, 80, 160]), np.array([-1, 0, 0.5, 1.5])
    values = means[site] + np.random.default_rng(4).normal(0, 0.1, 300)
    draws = sampled(compiled, [values], [0], np.zeros((300, 0)), site)
    assert draws["intercept"].mean() == pytest.approx(means.mean(), abs=0.03)
    assert draws["site_levels"].mean(axis=0)[:, 0] == pytest.approx(means - means.mean(), abs=0.05)


def test_chains_that_fail_go_on_and_keep_every_second_draw(compiled, monkeypatch):
    regression = plain([np.random.default_rng(5).normal(size=30)], [0], np.zeros((30, 0)))
    sampler, found = Sampler(compiled["outcomes"], 1, chains=2, draws=200), []
    monkeypatch.setattr("lpjmm._outcomes.sampler.DIVERGENT_SHARE", 1)
    for failures in ([], ["level"]):
        monkeypatch.setattr("lpjmm._outcomes.sampler.failing", lambda *_, f=failures: f and f.pop())
        found.append(level(sampler.sample(regression, level).draws)["level"])
    first, longer = found
    np.testing.assert_array_equal(longer[:, :100], first[:, 1::2])
    assert longer.shape == first.shape and not np.isin(longer[:, 100:], first).any()
    assert longer[:, 100:].std() == pytest.approx(first.std(), rel=0.25)


def test_after_divergences_the_draws_start_afresh_with_shorter_steps(compiled, monkeypatch):
    runs = []

    def diverging_at_first(*arguments, **options):
        runs.append(run := run_chain(*arguments, **options))
        run.draws["divergent__"] = np.full(100, bool(options["warmup"]))
        return run

    monkeypatch.setattr("lpjmm._outcomes.sampler.run_chain", diverging_at_first)
    monkeypatch.setattr("lpjmm._outcomes.sampler.failing", lambda *_: [])
    regression = plain([np.random.default_rng(5).normal(size=30)], [0], np.zeros((30, 0)))
    found = Sampler(compiled["outcomes"], 1, chains=2, draws=100).sample(regression, level)
    first, again = np.reshape([run.draws["stepsize__"][-1] for run in runs], (2, 2))
    np.testing.assert_allclose(again, first / 2, rtol=1e-6)
    assert found.divergences == 0
    np.testing.assert_array_equal(
        found.draws["intercept"], [r.draws["intercept"] for r in runs[2:]]
    )
