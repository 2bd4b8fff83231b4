"""Rungs as linear relations among the values of L(n) = log c_n."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from latsaw.samplers.interface import Pieces


class Rung(NamedTuple):
    sampler: str
    pieces: Pieces


def top_of(pieces: Pieces) -> int:
    """The length that a rung reaches."""
    return sum(pieces) + (1 if len(pieces) == 2 else 0)


def footing_of(pieces: Pieces) -> tuple[tuple[int, int], ...]:
    """The (length, sign) pairs for which L(top) = log ratio + Σ sign × L(length)."""
    if len(pieces) == 2:
        return (pieces[0], 1), (pieces[1], 1)
    arm, middle, other_arm = pieces
    return (arm + middle, 1), (middle + other_arm, 1), (middle, -1)


def weights_in(combination: Mapping[int, float], ladder: Sequence[Pieces]) -> list[float]:
    """Each rung's weight in a sum of coefficient × L(length).

    The ladder must be in rising order, and reach no length twice.
    """
    owed = dict(combination)
    weights = []
    for pieces in reversed(ladder):
        weight = owed.pop(top_of(pieces), 0)
        weights.append(weight)
        if weight:
            for length, sign in footing_of(pieces):
                owed[length] = owed.get(length, 0) + sign * weight
    return weights[::-1]
