"""The validated settings of a fit."""

from dataclasses import dataclass

from lpjmm._base.checks import one_of, whole_number
from lpjmm._base.errors import InputError
from lpjmm._model.priors import Priors, one_each

MODELS = ("lpjmm", "snsm", "lpcm")  # the paper's
EXTENDED = "extended"
SWITCHES = ("node_effects", "main_effects", "reciprocity", "weights", "attribute_process")
MAX_DIMS = 10


@dataclass(frozen=True)
class Settings:
    """The arguments of `lpjmm.fit` or `lpjmm.analyze`, with what was chosen for the user."""

    model: str
    groups: int
    dims: int
    priors: Priors
    standardize: bool
    double_count: bool
    chains: int
    warmup: int
    draws: int
    thin: int
    seed: int
    gradient: str
    # The extended model's. The defaults describe the paper's models.
    covariates: tuple[str, ...] = ()
    node_effects: bool = False
    main_effects: bool = False
    reciprocity: bool = False
    weights: bool = False
    attribute_process: bool = True
    learn_scales: bool = False  # only in old saved fits, whose methods must still name its prior
    layer_maps: bool = False
    waves: bool = False
    layer_waves: tuple[int, ...] = ()  # each layer's wave and kind of tie, if layers share waves
    layer_kinds: tuple[int, ...] = ()
    by_site: bool = False
    quick: bool = False
    chosen: tuple[str, ...] = ()  # which of dims and groups the user left open
    widened: bool = False  # whether dims grew, since the chains first settled on different maps
    controls: float = 0.0  # if a sample stood for all pairs, its runs of non-ties for each tie
    # For all models.
    approximate: bool = False
    tempered: bool = False  # whether the chains needed moves between modes

    def __post_init__(self) -> None:
        one_of("model", self.model, (*MODELS, EXTENDED))
        one_of("gradient", self.gradient, ("kernel", "stan"))
        for name in (
            "standardize",
            "double_count",
            "approximate",
            "layer_maps",
            "waves",
            "quick",
            *SWITCHES,
        ):
            one_of(name, getattr(self, name), (True, False))
            object.__setattr__(self, name, bool(getattr(self, name)))
        for name in ("covariates", "chosen", "layer_waves", "layer_kinds"):
            object.__setattr__(self, name, tuple(getattr(self, name)))
        limits = {
            "groups": (1, None),
            "dims": (1, MAX_DIMS),
            "chains": (1, None),
            "warmup": (20, None),
            "draws": (10, None),
            "thin": (1, None),
            "seed": (0, None),
        }
        for name, (low, high) in limits.items():
            object.__setattr__(self, name, whole_number(name, getattr(self, name), low, high))
        if not isinstance(self.priors, Priors):
            raise InputError(f"priors must be an lpjmm.Priors; got {type(self.priors).__name__}.")
        if self.has_groups:
            one_each("omega_concentration", self.priors.omega_concentration, self.groups, "group")
            one_each("mu_mean", self.priors.mu_mean, self.dims, "dimension")

    @property
    def has_groups(self) -> bool:
        return self.model != "snsm"

    @property
    def has_own_maps(self) -> bool:
        """Whether each layer has positions of its own."""
        return self.layer_maps or self.waves

    @property
    def most_communities(self) -> int | None:
        """A limit only where the user gave one to `analyze`."""
        return self.groups if self.model == EXTENDED and "groups" not in self.chosen else None

    @property
    def has_process(self) -> bool:
        """Whether the attribute is modelled, and not only used as a covariate."""
        return self.model != "lpcm" and self.attribute_process


def describe_choices(settings: Settings) -> str:
    """What `analyze` chose for the user, if anything."""
    sizes = {
        "dims": f"{settings.dims} dimensions",
        "groups": f"{settings.groups} mixture components",
    }
    chosen = " and ".join(sizes[name] for name in settings.chosen)
    return f"Chose {chosen} from the network." if chosen else ""
