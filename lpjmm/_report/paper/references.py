"""The works that a methods paragraph may cite."""

from dataclasses import dataclass

from lpjmm._claims.wording import listed


@dataclass(frozen=True)
class Work:
    """`authors` are as in BibTeX: "Surname, A. and Other, B."."""

    authors: str
    year: int
    title: str
    journal: str
    volume: int | None = None
    pages: str = ""

    @property
    def _surnames(self) -> list[str]:
        return [author.partition(",")[0] for author in self.authors.split(" and ")]

    @property
    def citation(self) -> str:
        names = self._surnames
        return f"{listed(names) if len(names) < 3 else names[0] + ' et al.'}, {self.year}"

    def __str__(self) -> str:
        where = f", {self.volume}, {self.pages}" if self.volume else ""
        authors = listed(self.authors.split(" and "))
        return f"{authors} ({self.year}). {self.title}. {self.journal}{where}."

    def bibtex(self) -> str:
        fields = {
            "author": self.authors.replace("ü", '{\\"u}'),
            "title": f"{{{self.title}}}",
            "journal": self.journal,
            "year": self.year,
            "volume": self.volume,
            "pages": self.pages.replace("-", "--"),
        }
        lines = "".join(f",\n  {name} = {{{value}}}" for name, value in fields.items() if value)
        return f"@article{{{self._surnames[0].lower()}{self.year}{lines}\n}}"


LPJMM = Work(
    "Jin, Z. and Sosa, J. and Song, S. and Betancourt, B.",
    2023,
    "A robust Bayesian latent position approach for community detection in networks with "
    "continuous attributes",
    "arXiv:2301.00055, version 3",
)
SNSM = Work(
    "Ciminelli, J. T. and Love, T. and Wu, T. T.",
    2019,
    "Social network spatial model",
    *("Spatial Statistics", 29, "129-144"),
)
LPCM = Work(
    "Handcock, M. S. and Raftery, A. E. and Tantrum, J. M.",
    2007,
    "Model-based clustering for social networks",
    *("Journal of the Royal Statistical Society: Series A", 170, "301-354"),
)
NODE_EFFECTS = Work(
    "Krivitsky, P. N. and Handcock, M. S. and Raftery, A. E. and Hoff, P. D.",
    2009,
    "Representing degree distributions, clustering, and homophily in social networks with latent "
    "cluster random effects models",
    *("Social Networks", 31, "204-213"),
)
CASE_CONTROL = Work(
    "Raftery, A. E. and Niu, X. and Hoff, P. D. and Yeung, K. Y.",
    2012,
    "Fast inference for the latent space network model using a case-control approximate likelihood",
    *("Journal of Computational and Graphical Statistics", 21, "901-919"),
)
STAN = Work(
    "Carpenter, B. and Gelman, A. and Hoffman, M. D. and Lee, D. and Goodrich, B. and "
    "Betancourt, M. and Brubaker, M. and Guo, J. and Li, P. and Riddell, A.",
    2017,
    "Stan: A probabilistic programming language",
    *("Journal of Statistical Software", 76, "1-32"),
)
R_HAT = Work(
    "Vehtari, A. and Gelman, A. and Simpson, D. and Carpenter, B. and Bürkner, P.-C.",
    2021,
    "Rank-normalization, folding, and localization: An improved R-hat for assessing convergence "
    "of MCMC",
    *("Bayesian Analysis", 16, "667-718"),
)
LEIDEN = Work(
    "Traag, V. A. and Waltman, L. and van Eck, N. J.",
    2019,
    "From Louvain to Leiden: guaranteeing well-connected communities",
    *("Scientific Reports", 9, "5233"),
)
NEIGHBOURS = Work(
    "Vecchia, A. V.",
    1988,
    "Estimation and model identification for continuous spatial processes",
    *("Journal of the Royal Statistical Society: Series B", 50, "297-312"),
)
FIXED_RANKS = Work(
    "Hoff, P. and Fosdick, B. and Volfovsky, A. and Stovel, K.",
    2013,
    "Likelihoods for fixed rank nomination networks",
    *("Network Science", 1, "253-277"),
)
META_ANALYSIS = Work(
    "Snijders, T. A. B. and Baerveldt, C.",
    2003,
    "A multilevel network study of the effects of delinquent behavior on friendship evolution",
    *("Journal of Mathematical Sociology", 27, "123-151"),
)
CONFOUNDING = Work(
    "Shalizi, C. R. and Thomas, A. C.",
    2011,
    "Homophily and contagion are generically confounded in observational social network studies",
    *("Sociological Methods and Research", 40, "211-239"),
)
LATENT_LOCATIONS = Work(
    "McFowland, E. and Shalizi, C. R.",
    2023,
    "Estimating causal peer influence in homophilous social networks by inferring latent locations",
    *("Journal of the American Statistical Association", 118, "707-718"),
)
MUNDLAK = Work(
    "Mundlak, Y.",
    1978,
    "On the pooling of time series and cross section data",
    *("Econometrica", 46, "69-85"),
)
