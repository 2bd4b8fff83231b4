"""How large the energies of a model are. Samplers choose their temperatures by these."""

import numpy as np

from latsaw.utilities.arrays import Floats
from latsaw.weights.tables import CONTACTS, OVERLAPS, VISITS, Weights


def finite_logs(weights: Weights) -> dict[str, Floats]:
    """By types, the log weights of a contact, a visit and an overlap, with 0 for the forbidden."""
    logs = {name: weights.logs_by_types(name) for name in (CONTACTS, VISITS)}
    logs[OVERLAPS] = np.array([weights.couplings[OVERLAPS]])
    return {name: np.nan_to_num(each, neginf=0) for name, each in logs.items()}


def energy_units(weights: Weights) -> list[float]:
    """For a contact, a visit and an overlap, the largest size of a finite log weight."""
    return [float(abs(each).max()) for each in finite_logs(weights).values()]


def largest_energy(weights: Weights) -> float:
    """That of one contact, step or the like. A site energy has no such unit, and counts 1."""
    own = [*energy_units(weights), weights.step_spread / 2, weights.turn_spread / 2]
    return max(*own, float(bool(weights.wells)))


def typical_attraction(weights: Weights) -> float:
    """That of the contacts that hold a cold polymer together, which are the stronger ones. In a
    uniform polymer or a sequence of H and P it is the coupling, if that is above 0."""
    logs = weights.logs_by_types(CONTACTS).clip(0)
    if len({*logs.ravel().tolist()} - {0}) < 2:
        return float(logs.max())
    pairs = np.outer(weights.polymer.shares, weights.polymer.shares)
    return float(f"{np.average(logs, weights=pairs * logs**2):.6g}")
