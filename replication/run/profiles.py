"""How much effort a run spends."""

from dataclasses import dataclass

STORED_MASKS = {"latentnet": 5, "sbm": 1}  # a level, since a run takes minutes


@dataclass(frozen=True)
class Profile:
    name: str
    sampler: dict[str, int]  # a fixed length for every fit, if any
    masks: int  # for each level of missingness in Figure 6
    resamples: int  # of the draws, for the Monte Carlo error of each ARI
    timed_sizes: tuple[int, ...]
    seed: int = 1  # of the samplers. It changes neither the data nor the masks.

    @property
    def label(self) -> str:
        """What every output of a run with short chains must say."""
        if self.name == "full":
            return ""
        return f"SMOKE RUN (profile {self.name}): the chains are too short to judge the paper."


PROFILES = {
    "full": Profile("full", {}, 5, 40, (50, 100, 200, 300)),
    "quick": Profile(
        "quick", {"chains": 2, "warmup": 150, "draws": 200, "thin": 1}, 1, 10, (50, 100, 150)
    ),
    "tiny": Profile("tiny", {"chains": 1, "warmup": 20, "draws": 20, "thin": 1}, 1, 2, (25, 100)),
}
