"""Which map each layer lies on, and which layer is its wave before."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from lpjmm._base.types import Ints
from lpjmm._model.settings import Settings
from lpjmm._network.network import Network

Step = tuple[int, int]  # an earlier layer, and a later one of its kind


@dataclass(frozen=True, eq=False)
class LayerTimes:
    network: Network
    settings: Settings

    @cached_property
    def wave_of(self) -> Ints:
        """Each layer is a wave of its own, unless several kinds of tie share one."""
        return np.array(self.settings.layer_waves or range(len(self.network.layers)))

    @cached_property
    def kind_of(self) -> Ints:
        return np.array(self.settings.layer_kinds or [0] * len(self.network.layers))

    @property
    def map_of(self) -> Ints:
        return self.wave_of * self.settings.has_own_maps

    @cached_property
    def steps(self) -> list[Step]:
        """In the order of the later layers. There are none without waves."""
        kinds = (np.flatnonzero(self.kind_of == kind).tolist() for kind in {*self.kind_of})
        found = [step for layers in kinds for step in pairwise(layers)] * self.settings.waves
        return sorted(found, key=lambda step: step[1])

    def on_the_map_of(self, layer: int) -> list[int]:
        """The layers of positive ties."""
        is_on = (self.map_of == self.map_of[layer]) & ~np.array(self.network.negative)
        return np.flatnonzero(is_on).tolist()

    @cached_property
    def leads(self) -> list[int]:
        """A layer to stand for each map: those of the first positive kind that has every one."""
        kinds = (np.flatnonzero(self.kind_of == kind) for kind in np.unique(self.kind_of))
        whole = (layers for layers in kinds if len(layers) > self.wave_of.max())
        positive = (one for one in whole if not np.take(self.network.negative, one).any())
        return next(positive, self.wave_of[:0]).tolist()

    def lead_of(self, layer: int) -> int:
        return self.leads[self.wave_of[layer]]
