"""Independent and exactly uniform walks, by dimerization (Sokal 1994, hep-lat/9405016).

Two walks of half the length are joined, and both are drawn again if they meet. The time grows
faster than any power of N, but for short walks it is far less than that of a warm-up.
"""

import math
from functools import cached_property

import numpy as np

from latsaw.kernel import Paths, Random
from latsaw.lattices.geometry import Geometry
from latsaw.observables.batch import paths_on
from latsaw.utilities.arrays import Bonds

SECONDS_A_STEP = 5e-9
STEPS_A_CALL = 2e7
"""So that Ctrl-C is heard."""
LEAST_SURVIVAL = 0.45
"""A stretch is grown step by step if that succeeds so often."""
MOST_CHOICES = 32
"""Of a step. With more, the kernel's table of short runs would be too large."""
JOINT_POWERS = {2: 0.344, 3: 0.157}
"""By dimension, γ − 1: the chance that two walks fit falls as their length to this power."""


class Dimerization:
    """It needs sites that are alike, or the second half would have more choices after some first
    halves than after others."""

    def __init__(self, geometry: Geometry, steps: int) -> None:
        self._geometry, self._steps, graph = geometry, steps, geometry.periodic_graph
        # Likewise, the step straight back may be left out only if all steps are alike.
        rows = [
            graph.followers(bond) if geometry.has_pivots else graph.leaving(kind)
            for bond, kind in enumerate(graph.targets)
        ]
        self._followers = np.array([row[graph.walkable[row]] for row in rows])
        self._arrivals = np.flatnonzero(graph.targets < graph.starts)
        counts = geometry.lattice.exact_counts
        self._survivals = [
            float(count / counts[1] / self._followers.shape[1] ** (n - 1)) if n else 1.0
            for n, count in enumerate(counts)
        ]
        """By length, the chance that such a random walk avoids itself."""
        self._longest_grown = sum(each >= LEAST_SURVIVAL for each in self._survivals[1:])
        self._paths = paths_on(graph, graph.vectors)

    @property
    def seconds(self) -> float:
        """The nominal time for one walk."""
        if self._followers.shape[1] > MOST_CHOICES:
            return math.inf
        steps, length = float(self._steps), float(self._steps)
        while length > self._longest_grown:
            length /= 2
            steps /= self._chance_to_fit(length)
        return SECONDS_A_STEP * steps / self._survivals[round(length)]

    @cached_property
    def _runs(self) -> Bonds:
        """Every few steps that may follow each bond, as [bond][run][step]."""
        bonds, choices = self._followers.shape
        runs = np.arange(bonds)[:, None]
        for _ in range(Paths.RUN_STEPS):
            onward = self._followers[runs[:, -1]].ravel()
            runs = np.column_stack([np.repeat(runs, choices, axis=0), onward])
        return runs[:, 1:].reshape(bonds, -1, Paths.RUN_STEPS).astype(np.uint16)

    def _chance_to_fit(self, length: float) -> float:
        known = min(math.ceil(length), (len(self._survivals) - 1) // 2)
        power = JOINT_POWERS.get(self._geometry.dimension, 0.03)
        chance = self._survivals[2 * known] / self._survivals[known] ** 2
        return min(chance * math.pow(known / length, power), 1)

    def take(self, walks: int, random: Random) -> Bonds:
        most = math.ceil(STEPS_A_CALL * SECONDS_A_STEP / self.seconds)
        rules = self._runs, self._arrivals, self._longest_grown
        counts = (min(most, walks - done) for done in range(0, walks, most))
        return np.vstack([self._paths.dimerized(n, self._steps, *rules, random) for n in counts])
