"""A methods paragraph that is true of one fit."""

from collections.abc import Callable, Iterator
from itertools import compress

import numpy as np

from lpjmm._base.version import __version__
from lpjmm._claims.claims import claims_of
from lpjmm._claims.communities import communities
from lpjmm._claims.wording import counted, in_words, listed, name_of
from lpjmm._findings.checks.agreement import named
from lpjmm._findings.findings import Findings
from lpjmm._model.given_columns import count_gaps
from lpjmm._model.settings import EXTENDED
from lpjmm._model.term import Words
from lpjmm._network.network import count_missing, first_side, layers_of
from lpjmm._observed.observed import observed
from lpjmm._posterior.likely_pairs import picks_of
from lpjmm._report.paper import references
from lpjmm._report.paper.references import Work
from lpjmm._report.text.misses import checks_of


class Paragraph:
    """The sentences of its `parts`, with the works that they cite."""

    def __init__(self, *parts: Callable[[], Iterator[str]]) -> None:
        self._cited: set[Work] = set()
        self.paragraph = " ".join(sentence for part in parts for sentence in part())
        self.works = sorted(self._cited, key=str)
        self.bibtex = "\n\n".join(work.bibtex() for work in self.works) + "\n"

    def __str__(self) -> str:
        works = "\n".join(map(str, self.works))
        return f"{self.paragraph}\n\nReferences\n\n{works}\n\nBibTeX\n\n{self.bibtex}"

    def _cite(self, work: Work) -> str:
        self._cited.add(work)
        return f"({work.citation})"


class Methods(Paragraph):
    def __init__(self, fit: Findings) -> None:
        self._fit, self._settings, self._terms = fit, fit.settings, fit.posterior.terms
        self._words = Words(
            name=name_of,
            layers=self._layers,
            cite=lambda work: self._cite(getattr(references, work)),
            normal=lambda sd: _normal(0, sd**2),
        )
        super().__init__(self._data, self._model, self._priors, self._sampling, self._answers)

    def _layers(self, flags: np.ndarray) -> str:
        return listed(map(name_of, compress(self._fit.network.layers, flags)))

    def _data(self) -> Iterator[str]:
        network = self._fit.network
        layers = listed(
            f"{name_of(name)} ({'directed' if directed else 'undirected'})"
            for name, directed in zip(network.layers, network.directed, strict=True)
        )
        yield (
            f"We analysed a network of {len(network.nodes):,} nodes with "
            f"{counted(len(network.layers), 'layer')}: {layers}."
        )
        if missing := count_missing(network):
            yield (
                f"We left {counted(missing, 'missing pair')} out of the likelihood, as missing at "
                "random."
            )
        if first := first_side(network):
            yield f"It has two modes, of {first:,} and {len(network.nodes) - first:,} nodes."
        pairs = [layer.possible for layer in layers_of(network)]
        if any(len(one.excluded) if self._terms.sites else not one.is_all for one in pairs):
            yield "Pairs that could not be tied were excluded."
        if self._settings.double_count and not all(network.directed):
            yield "Each undirected pair was counted twice, which makes the intervals too narrow."

    def _model(self) -> Iterator[str]:
        settings, network = self._settings, self._fit.network
        names = {
            EXTENDED: ("an extension of the latent position joint mixture model", references.LPJMM),
            "lpjmm": ("the latent position joint mixture model", references.LPJMM),
            "snsm": ("the social network spatial model", references.SNSM),
            "lpcm": ("the latent position cluster model", references.LPCM),
        }
        name, work = names[settings.model]
        yield f"We fitted {name} {self._cite(work)}, with a probit link."
        attribute = name_of(network.attribute_name) if network.attribute is not None else None
        yield (
            f"A tie's probability depends on its layer's baseline{',' if attribute else ' and'} "
            "on the distance between the two nodes in a latent space of "
            f"{counted(settings.dims, 'dimension')}"
            + (f", and on their absolute difference in {attribute}." if attribute else ".")
        )
        if settings.has_groups:
            yield (
                f"The positions follow a mixture of {counted(settings.groups, 'normal component')}."
            )
        if self._terms.has_process:
            near = (
                f", approximated from near nodes {self._cite(references.NEIGHBOURS)}"
                if settings.approximate
                else ""
            )
            yield f"The attribute {attribute} is a Gaussian process over the positions{near}."
        if "x_missing" in (draws := self._fit.posterior.draws):
            gaps = counted(draws["x_missing"].shape[-1], "missing value")
            yield f"We sampled {gaps} of {attribute}."
        if settings.model == EXTENDED:
            yield (
                "That much follows the paper. The lpjmm software adds "
                f"{listed([*self._additions()])}."
            )
            if any(count_gaps(one, network) for one in self._terms.covariates):
                yield "Pairs with an unknown covariate counted as average in it."

    def _additions(self) -> Iterator[str]:
        for term in self._terms.present:
            yield from term.additions(self._words)
        yield "a learned scale for the mixture, whose components share one spread"

    def _priors(self) -> Iterator[str]:
        p, settings, terms = self._settings.priors, self._settings, self._terms
        found = [f"{_normal(p.a_mean, p.a_variance)} for baselines"]
        slopes = ["similarity"] * any(column.is_paired for column in terms.columns)
        if slopes := slopes + ["an earlier tie"] * settings.waves:
            found.append(f"{_normal(p.b_mean, p.b_variance)} for effects of {listed(slopes)}")
        if settings.model == EXTENDED:
            found += [text for term in terms.present for text in term.prior_phrases(self._words)]
        elif settings.has_groups:
            found += [
                f"Gamma({p.theta_shape:g}, {p.theta_rate:g}) for the weights of distance",
                f"Dirichlet({_numbers(p.omega_concentration)}) for the components' shares",
                f"{_normal(p.mu_mean, p.mu_variance)} for their means",
                f"InverseGamma({p.kappa2_shape:g}, {p.kappa2_scale:.3g}) for their variances",
            ]
        else:
            found.append(f"{_normal(0, p.z_variance)} for the positions")
        if terms.has_process:
            found += [
                f"{_normal(p.beta_mean, p.beta_variance)} for the process's mean",
                f"InverseGamma({p.sigma2_shape:g}, {p.sigma2_scale:g}) for its variance",
                f"InverseGamma({p.tau2_shape:g}, {p.tau2_scale:g}) for its noise",
                f"Uniform({p.phi_lower:g}, {p.phi_upper:g}) for its decay",
            ]
        scaled = [c.name for c in terms.columns if c.kind != "category"]
        scaled = scaled[self._fit.network.attribute is not None and not settings.standardize :]
        scale = f", and {listed(map(name_of, scaled))} standardised" if scaled else ""
        yield f"With normals given by mean and variance{scale}, the priors were {'; '.join(found)}."

    def _sampling(self) -> Iterator[str]:
        fit, settings, report = self._fit, self._settings, self._fit.checks
        thinned = f", thinned by {settings.thin}" if settings.thin > 1 else ""
        yield (
            f"We ran {counted(settings.chains, 'chain')} of the No-U-Turn sampler in Stan "
            f"{fit.versions.get('stan', '(version unknown)')} {self._cite(references.STAN)} "
            "through "
            f"lpjmm {fit.versions.get('lpjmm', '(version unknown)')} with seed {settings.seed}, "
            "and "
            f"kept {settings.draws:,} draws a chain{thinned}, after {settings.warmup:,} of warm-up."
        )
        if settings.controls:
            yield (
                "The likelihood was a case-control approximation "
                f"{self._cite(references.CASE_CONTROL)}: every tie, and for each about "
                f"{settings.controls:.0f} runs of 16 other pairs, which were drawn anew at each "
                "iteration with a preference for near ones, and weighted by their chances."
            )
        if self._terms.is_sampled:
            yield (
                "Communities, changes in probability and predicted networks came from "
                f"{len(picks_of(fit.posterior))} draws, each with a weighted sample of the pairs."
            )
        if settings.widened:
            yield "We set aside a run in fewer dimensions, whose chains found different maps."
        if settings.tempered:
            yield "The chains first disagreed, so exact Metropolis moves between modes were added."
        if settings.quick:
            yield "This was a quick fit, too short to converge, so all its intervals are rough."
        else:
            outcome = "passed" if report.ok else "did NOT pass"
            yield f"The fit {outcome} the software's checks of convergence."
        yield (
            f"Over the model's parameters the largest R-hat {self._cite(references.R_HAT)} "
            f"was {report.max_r_hat:.3f} and the smallest bulk effective sample size "
            f"{report.min_ess_bulk:,.0f}, with {counted(report.divergences, 'divergence')}."
        )
        if (answers := fit.diagnostics().answers) is not None and not settings.quick:
            for steady, found in ((True, "steady"), (False, "not steady")):
                if names := named(answers, steady):
                    yield f"Between the chains, {listed(names)} were {found}."
        if len(checks := checks_of(fit)):
            missed = checks["name"][checks["misses"]].unique()
            yield (
                f"Of {counted(len(checks), 'network statistic')}, {(~checks['misses']).sum()} lay "
                "within their 95% posterior predictive intervals"
                + (f"; the model missed on {listed(missed)}." if len(missed) else ".")
            )

    def _answers(self) -> Iterator[str]:
        fit, found = self._fit, self._fit.shown
        columns = ""
        if self._terms.columns:
            names = listed(name_of(column.name) for column in self._terms.columns)
            columns = (
                f", with the effects of {names} {'taken out' if fit.shows_adjusted else 'left in'},"
            )
        yield (
            f"Communities come from the rule of lpjmm {__version__}, which is not the paper's: "
            f"posterior draws of the strength of each pair{columns} are each split by the Leiden "
            f"algorithm {self._cite(references.LEIDEN)} at the level that says most about the ties "
            "for its complexity, and each node goes where most draws put it."
        )
        if most := self._settings.most_communities:
            yield f"We allowed at most {in_words(most)}."
        said = {claim.kind for claim in claims_of(fit, communities) if claim.direction}
        if not found.has_evidence:
            yield "The rule found no evidence of communities."
        elif "continuum" in said:
            yield f"It gave {found.count:,} regions that run into each other."
        else:
            apart = "parted" if "groups" in said else "not shown to be parted"
            yield (
                f"It gave {in_words(found.count)}"
                + f", {apart} by gaps" * (fit.adjusted.count > 1)
                + "."
            )
        if opposed := observed(fit.network).opposed:
            names = listed(name_of(fit.network.layers[number]) for number in opposed)
            yield f"It left out {names}, whose ties avoid pairs that the others bring together."
        if any(fit.network.negative):
            yield "Negative ties did not count towards a pair's strength."
        if self._settings.has_own_maps:
            yield "We also applied it to each layer alone, and matched communities by overlap."
        if fit.disagreement:
            yield "The layers disagreed, so the shared map did not describe them all."
        if unplaced := len(fit.network.nodes) - len(found.placed):
            kind = "positive" if any(fit.network.negative) else "observed"
            yield f"It did not place {counted(unplaced, 'node')} with no {kind} tie."
        if len(fit.overall.table):
            yield (
                "Overall associations, also lpjmm's addition, come from probit regressions of each "
                "layer's ties, over the pairs with known values, with 95% intervals from a "
                "jackknife over nodes. Similarity is adjusted for the nodes' own values, and these "
                "are not adjusted for similarity."
            )
            if observed(fit.network).parts.any():
                yield "Pairs were compared within the network's separate parts."
            if any(one.ties.cut is not None for one in fit.overall.estimates):
                yield "Weights entered them cut at the median."
        yield "We report a finding only if a check in the observed ties, without the model, agreed."


def _numbers(values: object) -> str:
    return ", ".join(f"{value:.3g}" for value in np.atleast_1d(np.asarray(values, float)))


def _normal(mean: object, variance: float) -> str:
    means = _numbers(mean)
    return f"Normal({f'({means})' if ',' in means else means}, {float(f'{variance:.3g}'):g})"
