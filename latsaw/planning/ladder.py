"""A ladder: rungs in rising order, which lead from the exact counts to a length."""

from collections.abc import Iterable, Mapping, Sequence

from latsaw.rung import Rung


def weights_in(combination: Mapping[int, float], ladder: Sequence[Rung]) -> list[float]:
    """Each rung's weight in a sum of coefficient × L(length), if no length is reached twice."""
    owed = dict(combination)
    weights = []
    for rung in reversed(ladder):
        weight = owed.pop(rung.top, 0)
        weights.append(weight)
        if weight:
            for length, sign in rung.footing:
                owed[length] = owed.get(length, 0) + sign * weight
    return weights[::-1]


def lengths_under(lengths: Iterable[int], ladder: Sequence[Rung]) -> set[int]:
    """Some lengths, with all those that they rest on."""
    found = set(lengths)
    for rung in reversed(ladder):
        if rung.top in found:
            found.update(length for length, _ in rung.footing)
    return found


def lengths_reached(table_end: int, rungs: Iterable[Rung]) -> set[int]:
    """Those that the exact table holds, and those that some of the rungs lead to from there."""
    found = set(range(table_end + 1))
    for rung in sorted(rungs, key=lambda each: each.top):
        if all(length in found for length, _ in rung.footing):
            found.add(rung.top)
    return found
