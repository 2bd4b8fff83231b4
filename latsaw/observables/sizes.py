"""The built-in observables that are one number for each walk."""

import itertools
import math
from typing import Self

import numpy as np

from latsaw.errors import LatsawError
from latsaw.hooks import hookimpl
from latsaw.model.model import Model
from latsaw.observables.batch import Batch
from latsaw.observables.interface import WalkObservable
from latsaw.observables.pairs import OverPairs
from latsaw.observables.panel import MOST_COLUMNS
from latsaw.utilities.arrays import Floats
from latsaw.weights.tables import Weights


def end_to_end_squared(sites: Floats, ends: Floats | None = None) -> Floats:
    """With the `ends` of a batch, the mean over its arms."""
    spans = (sites[:, -1:] if ends is None else ends) - sites[:, :1]
    return np.asarray((spans**2).sum(axis=2).mean(axis=1))


def gyration_squared(sites: Floats) -> Floats:
    return np.asarray(sites.var(axis=1).sum(axis=1))


class Size(WalkObservable):
    is_isotropic = True


class EndToEnd(Size):
    name = "end_to_end_squared"

    def values(self, batch: Batch, random: np.random.Generator | None) -> Floats:
        return end_to_end_squared(batch.sites, batch.ends)


class Contacts(WalkObservable):
    name = "contacts"
    is_isotropic = True

    def values(self, batch: Batch, random: np.random.Generator | None) -> Floats:
        return batch.contacts.astype(float)

    def seconds(self, steps: int) -> float:
        return 25e-9 * steps


class Overlaps(Contacts):
    name = "overlaps"

    def values(self, batch: Batch, random: np.random.Generator | None) -> Floats:
        return batch.overlaps.astype(float)


class Energy(Contacts):
    """In kT, so that it is minus the log of the weight."""

    name = "energy"
    _weights: Weights

    def for_walks(self, model: Model, steps: int) -> Self:
        made = super().for_walks(model, steps)
        made._weights = model.weights
        return made

    def values(self, batch: Batch, random: np.random.Generator | None) -> Floats:
        return 0.0 - batch.log_weights(self._weights)


class ContactMap(WalkObservable):
    """For each pair of monomers, the probability that they are in contact."""

    name = "contact_map"
    is_isotropic = True

    def for_walks(self, model: Model, steps: int) -> Self:
        if (monomers := model.polymer.monomers(steps)) ** 2 > MOST_COLUMNS:
            raise LatsawError(
                f"{self.name} takes up to {math.isqrt(MOST_COLUMNS)} monomers, and not "
                f"{monomers:,}. For more, put batch.contact_list into bins of your own."
            )
        return super().for_walks(model, steps)

    def values(self, batch: Batch, random: np.random.Generator | None) -> Floats:
        found = np.zeros((len(batch), *[batch.sites.shape[1]] * 2))
        walks, earlier, later = batch.contact_list.T
        found[walks, earlier, later] = found[walks, later, earlier] = 1
        return found

    def weighted_sum(self, batch: Batch, weights: Floats) -> Floats:
        (walks, earlier, later), monomers = batch.contact_list.T, batch.sites.shape[1]
        places = np.append(earlier * monomers + later, later * monomers + earlier)
        return np.asarray(np.bincount(places, np.tile(weights[walks], 2), monomers**2), float)

    def seconds(self, steps: int) -> float:
        return 40e-9 * steps


class Asphericity(WalkObservable):
    """(d ⟨Tr Q²⟩ / ⟨(Tr Q)²⟩ − 1) / (d − 1), for the gyration tensor Q."""

    name = "asphericity"
    is_ratio = True
    is_isotropic = True
    _dimension: int

    def for_walks(self, model: Model, steps: int) -> Self:
        made = super().for_walks(model, steps)
        made._dimension = model.geometry.space_dimension
        return made

    def values(self, batch: Batch, random: np.random.Generator | None) -> Floats:
        centred = batch.sites - batch.sites.mean(axis=1, keepdims=True)
        axes, sites, d = centred.shape[2], centred.shape[1], self._dimension
        trace, squares = np.zeros((2, len(batch)))
        for a, b in itertools.combinations_with_replacement(range(axes), 2):
            entry = (centred[:, :, a] * centred[:, :, b]).sum(axis=1) / sites
            trace += entry * (a == b)
            squares += entry**2 * (1 if a == b else 2)
        return np.column_stack([d * squares - trace**2, (d - 1) * trace**2])

    def seconds(self, steps: int) -> float:
        return 200e-9 + 10e-9 * steps


class InverseHydrodynamicRadius(OverPairs):
    """⟨Σ 1/r over ordered pairs of distinct sites⟩ / (N + 1)²."""

    name = "inverse_hydrodynamic_radius"
    falling_power = 0.6

    def for_walks(self, model: Model, steps: int) -> Self:
        if model.weights.may_overlap:
            raise LatsawError(f"{self.name} is infinite where two monomers may share a site.")
        return super().for_walks(model, steps)

    def sum_over(self, distances: Floats, weights: Floats) -> Floats:
        return np.asarray((weights / distances).sum(axis=1))

    def seconds(self, steps: int) -> float:
        return 25e-9 * self.pairs


@hookimpl
def latsaw_observables() -> list[object]:
    return [
        EndToEnd(),
        Size("gyration_squared", gyration_squared),
        Contacts(),
        Overlaps(),
        Energy(),
        ContactMap(),
        InverseHydrodynamicRadius(),
        Asphericity(),
    ]
