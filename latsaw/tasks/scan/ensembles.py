"""From the density of states to the walks at any coupling.

A *state* is a value m of the number that a coupling multiplies, or a pair of such. If its walks
have the total weight Ω(m), then at the strength β they have Ω(m) exp(β m), and every mean follows
by summing over the states.
"""

import itertools
import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from latsaw.model.couplings import COUPLINGS, Couplings
from latsaw.model.model import Model
from latsaw.observables.panel import BELOW
from latsaw.running.measurement import TourMeasurement
from latsaw.samplers.interface import WEIGHT
from latsaw.samplers.means import OBSERVED
from latsaw.samplers.perm.crowding import crowding_at, uniform_contact
from latsaw.samplers.perm.hazards import may_hide_walks
from latsaw.samplers.scan.states import States
from latsaw.statistics.dominance import FEWEST_TOURS, TourWeights
from latsaw.statistics.tours import Jackknife, leave_out
from latsaw.tasks.scan.density import Density, Part
from latsaw.utilities.arrays import Floats
from latsaw.weights.tables import CONTACTS, COUNTS

SIZES = ("end_to_end_squared", "gyration_squared")
QUANTITIES = ("log_count", "free_energy", "mean", "variance", "specific_heat", *SIZES)
"""Those of a scan over one coupling."""
COVARIANCE = "covariance"
CUT_OFF = 1e-6
"""No more of the weight than this may be in the states at which a number was cut off."""
CROWDED_UNEVENNESS = 10
"""That of growth's weights where walks are crowded. A short run may see less, by having missed
the heavy tours, and is not to be trusted for that."""
NEGLIGIBLE = -200
"""In the log of a weight. Far smaller numbers would make the sums slow."""
NUMBERS_AT_ONCE = 2**21

Flags = NDArray[np.bool_]


class Curves(NamedTuple):
    """At some couplings."""

    quantities: dict[str, Jackknife]
    is_trusted: Flags


def _states_of(tours: TourMeasurement, couplings: Couplings) -> list[States]:
    (count,) = tours.means[WEIGHT]
    return [States.from_axes(tours.axes, each.counted, count) for each in couplings]


class Ensembles:
    def __init__(
        self, tours: TourMeasurement | Sequence[TourMeasurement], model: Model, over: Any
    ) -> None:
        """Of several measurements, those are read that have the states and means of the first."""
        every = list(tours) if isinstance(tours, Sequence) else [tours]
        self.couplings, self._length = Couplings(model, over), every[0].rung.top
        self.states = _states_of(every[0], self.couplings)
        self.measurements = [each for each in every if self._layout(each) == self._layout(every[0])]
        self._steps = model.polymer.steps(self._length)
        self._density = Density(self.measurements)

    def _layout(self, tours: TourMeasurement) -> Any:
        return tours.means, [each.values.tolist() for each in _states_of(tours, self.couplings)]

    @property
    def log_states(self) -> Jackknife:
        """Up to the highest that was reached. NaN for those that were not."""
        return self._density.log_states

    @cached_property
    def sizes_by_state(self) -> dict[str, Jackknife]:
        return {name: self._density.means_by_state(name) for name in SIZES}

    def _for_all_states(self, by_coupling: Sequence[Any]) -> Any:
        return np.stack(np.meshgrid(*by_coupling, indexing="ij"), -1).reshape(-1, len(by_coupling))

    @cached_property
    def numbers(self) -> Floats:
        """With a row for each state: the numbers that the couplings multiply."""
        return np.asarray(self._for_all_states([each.values for each in self.states]))

    @property
    def moment_names(self) -> list[tuple[str, str]]:
        """For each coupling, those of its number's mean and variance."""
        own = [(each.counted, f"{each.counted}_variance") for each in self.couplings]
        return own if own[1:] else [("mean", "variance")]

    def at(self, couplings: ArrayLike) -> Curves:
        strengths = self.couplings.strengths(couplings)
        parts = math.ceil(len(strengths) * len(self._density.reached) / NUMBERS_AT_ONCE)
        found = list(map(self._at, np.array_split(strengths, max(parts, 1))))
        joined = {
            name: Jackknife(
                np.concatenate([each.quantities[name].value for each in found]),
                np.concatenate([each.quantities[name].shifts for each in found], axis=1),
            )
            for name in found[0].quantities
        }
        return Curves(joined, np.concatenate([each.is_trusted for each in found]))

    def _at(self, strengths: Floats) -> Curves:
        density, numbers = self._density, self.numbers[self._density.reached]
        with np.errstate(invalid="ignore"):  # -inf forbids all states but 0
            logs = np.where(numbers, strengths[:, None] * numbers, 0).sum(axis=2) + density.logs
            largest = logs.max(axis=1, initial=-np.inf)
            logs = logs - largest[:, None]
            factors = np.where(logs > NEGLIGIBLE, np.exp(logs), 0)
        # Moments about the likeliest state keep their digits where it has nearly all the weight.
        centres = numbers[logs.argmax(axis=1)] if len(numbers) else np.zeros(strengths.shape)
        found = self._moments(strengths, factors, largest, centres, numbers)
        for name in density.parts[0].sums:
            if name in SIZES or (name.startswith(OBSERVED) and not name.endswith(BELOW)):
                found[name] = self._mean(name, factors)
        return Curves(found, self._are_trusted(strengths, factors))

    def _moments(
        self, strengths: Floats, factors: Floats, largest: Floats, centres: Floats, numbers: Floats
    ) -> dict[str, Jackknife]:
        axes, excess = range(len(self.states)), (numbers - centres[:, None]).transpose(2, 0, 1)
        pairs = list(itertools.combinations_with_replacement(axes, 2))
        squares = (factors * excess[i] * excess[j] for i, j in pairs)
        moments = np.concatenate([factors, *(factors * excess), *squares])
        both = list(zip(self.states, strengths.T, strict=True))
        blurs = [np.array([own.blur(beta, order) for own, beta in both]) for order in range(3)]
        means, variances = zip(*self.moment_names, strict=True)
        names = ["log_count", "free_energy", *means, *variances, "specific_heat"]
        names += [COVARIANCE] * (len(axes) - 1)

        def quantities(mean: Floats) -> Floats:
            weight, *others = mean.reshape(-1, len(factors))
            firsts, seconds = np.split(others / weight, [len(axes)])
            log_count = np.log(weight) + largest - blurs[0].sum(axis=0)
            spreads = {
                (i, j): second - firsts[i] * firsts[j] - (i == j) * blurs[2][i]
                for (i, j), second in zip(pairs, seconds, strict=True)
            }
            heat = sum(
                np.where(each, (1 + (i != j)) * strengths[:, i] * strengths[:, j] * each, 0)
                for (i, j), each in spreads.items()
            )
            found = [log_count, -log_count / self._steps, *(centres.T + firsts - blurs[1])]
            found += [*(spreads.pop((i, i)) for i in axes), heat / self._steps]
            return np.array([*found, *spreads.values()])

        linear = [part.sums[WEIGHT] @ moments.T for part in self._density.parts]
        every = self._density.jackknife(linear, quantities)
        return {name: Jackknife(every.value[k], every.shifts[:, k]) for k, name in enumerate(names)}

    def _mean(self, name: str, factors: Floats) -> Jackknife:
        """Of a size or an observable, as [coupling] and then its own axes."""
        parts = self._density.parts
        below = name + BELOW if name + BELOW in parts[0].sums else WEIGHT
        shape = len(factors), *parts[0].sums[name].shape[2:]

        def summed(sums: Floats) -> Floats:
            columns = sums.reshape(*sums.shape[:2], math.prod(sums.shape[2:]))
            found = np.tensordot(columns, factors, (1, 1)).transpose(0, 2, 1)
            whole = np.broadcast_to(found, (*found.shape[:2], math.prod(shape[1:])))
            return whole.reshape(len(sums), math.prod(shape))

        both = [np.hstack([summed(part.sums[name]), summed(part.sums[below])]) for part in parts]
        return self._density.jackknife(both, lambda m: np.divide(*m.reshape(2, *shape)))

    def _are_trusted(self, strengths: Floats, factors: Floats) -> Flags:
        is_hidden, is_crowded = self._hazards(strengths)
        least = np.where(is_crowded, min(CROWDED_UNEVENNESS, self._steps / 4), 0)
        with np.errstate(all="ignore"):
            by_state = factors / factors.sum(axis=1, keepdims=True)
            shortfall = np.sum([_shortfall(p, by_state, least) for p in self._density.parts], 0)
        is_cut_off = self._for_all_states([each.are_cut_off for each in self.states]).any(axis=1)
        found = (shortfall <= 1) & (by_state @ is_cut_off[self._density.reached] < CUT_OFF)
        for states, own in zip(self.states, strengths.T, strict=True):
            found &= states.resolves(own)
        return np.asarray(found & ~is_hidden & by_state.any(axis=1))

    def _hazards(self, strengths: Floats) -> tuple[Flags, Flags]:
        """Whether walks may hide behind a barrier, and whether they are crowded. Contacts and
        visits are sought out, so scanning them raises no barrier."""
        tours, couplings = sum(each.tours for each in self.measurements), self.couplings
        is_sought = np.array([each.counted in COUNTS for each in couplings])
        is_hidden, is_crowded = np.zeros((2, len(strengths)), bool)
        others, groups = np.unique(np.where(is_sought, 0, strengths), axis=0, return_inverse=True)
        # A sequence is as dense as a uniform polymer with a weaker attraction.
        share = uniform_contact(couplings.unit_weights(COUPLINGS[0]))
        for group, own in enumerate(others):
            rows, weights = groups.ravel() == group, couplings.model_at(own).weights
            named = zip(couplings, strengths[rows].T, strict=True)
            scanned = {each.counted: betas for each, betas in named if each.counted in COUNTS}
            is_hidden[rows] = may_hide_walks(weights, self._length, tours, **scanned)
            contacts = (
                share * scanned[CONTACTS] if CONTACTS in scanned else [uniform_contact(weights)]
            )
            is_crowded[rows] = [crowding_at(each, weights, self._length) > 1 for each in contacts]
        return is_hidden, is_crowded


def _shortfall(part: Part, by_state: Floats, least_unevenness: Floats) -> Floats:
    """How many times as many tours the part would need, for its share of Z to do no harm.

    Uneven weights are less of a danger than in a count, since a scan seeks out the rare states.
    """
    sums = part.sums[WEIGHT]
    log_sums = leave_out(
        np.column_stack([part.tours, sums @ by_state.T]), lambda own: np.log(own[1:] / own[0])
    )
    share, tours = np.exp(log_sums.value), round(part.tours.sum())
    # A tour adds to few states, so the arrivals that count are those that give the same
    # unevenness as there is within the states that matter.
    unevenness = by_state @ (sums.sum(axis=0) / tours * part.unevenness) / share
    weights = TourWeights(log_sums.shifts, tours, np.zeros(1), 1 if part.is_dense else 2)
    least = 0 if part.is_dense else least_unevenness * weights.typical_tours
    weights = replace(weights, arrivals=np.maximum(unevenness * weights.effective_tours, least))
    found = weights.shortfall
    if part.is_mixture and not part.is_dense:
        # Beyond its last anchor, a few heavy tours may be all that it has seen of a globule.
        found = np.maximum(found, 2 * FEWEST_TOURS / weights.effective_tours)
    return np.where(share > 1e-9, share**2 * found, 0)
