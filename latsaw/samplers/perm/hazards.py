"""Where a step that costs weight now is paid back later.

PERM prunes the walks that are light now, so it may never see those that matter most. No test of the
tours that it did see can show that, and it has to be told from the weights.
"""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from latsaw.weights.scales import energy_units
from latsaw.weights.tables import CONTACTS, VISITS, Weights

WEAKEST_PRESS, STRONGEST_PRESS = 1, 400
"""Of the force times the slit. Less does no harm, and more is beyond the range of a double."""
SIGHTINGS = 20
"""Of the rarest kind of step, by which its rewards would show among the tours' weights."""
HIDDEN = (
    "Some steps cost so much that hardly a tour takes them, yet longer walks could win that back, "
    "as by folding or by reaching a far wall. Growth may have missed the walks that matter most, "
    "so the estimates may be far off. Take weaker energies, or use task=enumerate."
)


def _press(weights: Weights, length: int) -> float:
    """The force times the room that it acts over, if it presses walks against a wall. Else 0."""
    if not weights.has_wall or not (force := weights.force):
        return 0.0
    heights = weights.graph.vectors[:, -1]
    speed = np.average(heights, weights=np.exp(force * (heights - heights.max())))
    reach = min(length * heights.max(), 2 * length * speed + 4 * length**0.75)
    lowest, highest = _first_heights(weights)
    is_free = (
        weights.slit - highest >= reach
        if force > 0
        else lowest > -2 * length * speed + 4 * length**0.75
    )
    return 0.0 if is_free else abs(force) * weights.slit


def is_pressed(weights: Weights, length: int) -> bool:
    return _press(weights, length) > WEAKEST_PRESS


def _first_heights(weights: Weights) -> tuple[float, float]:
    heights = weights.first_sites.positions[:, -1]
    return float(heights.min()), float(heights.max())


def force_acts_at_end(weights: Weights, length: int) -> bool:
    """A pressed walk is free to leave the wall, as long as it comes back. It is then grown with no
    force, and only the sums are weighted by the height. That needs a polymer with one free end."""
    press = _press(weights, length) if weights.polymer.arms == 1 else 0
    is_near = _first_heights(weights)[0] <= 2 * math.sqrt(length)
    return press > WEAKEST_PRESS and (
        is_near if (weights.force or 0) < 0 else press <= STRONGEST_PRESS
    )


def runs_into_wall(weights: Weights, length: int) -> bool:
    """Whether walks grow with a force, which drives them to the far wall and there stops paying."""
    return is_pressed(weights, length) and not force_acts_at_end(weights, length)


def _press_of_drift(weights: Weights, length: int) -> float:
    """The same as `_press`, for what any table of steps adds to a force along the last axis."""
    is_open = weights.graph.walkable & np.isfinite(weights.by_step)
    if weights.force is not None or not weights.widths or not is_open.any():
        return 0.0
    vectors, logs = weights.graph.vectors[is_open], weights.by_step[is_open]
    drift = np.linalg.lstsq(vectors - vectors.mean(axis=0), logs - logs.mean(), rcond=None)[0]
    rooms = {axis: min(width, length**0.75) for axis, width in weights.widths.items()}
    is_free = {axis: drift[axis] > 0 and width > length for axis, width in weights.widths.items()}
    return float(sum(abs(drift[axis]) * room for axis, room in rooms.items() if not is_free[axis]))


def _has_far_well(
    weights: Weights, length: int, unlikely: float, visit: ArrayLike
) -> NDArray[np.bool_]:
    """Whether it pays to go straight to sites that a walk meets by a chance below e^-`unlikely`.
    They must be deeper than the nearer sites by more than those differ from the start."""
    graph, found = weights.graph, np.zeros(np.shape(visit), bool)
    seen = math.sqrt(unlikely / graph.dimension) * length**0.5
    near = max((depth for distance, depth in weights.wells if distance <= seen), default=0.0)
    start = weights.wells[0][1] if weights.wells else 0.0
    wells = [(far, depth - near) for far, depth in weights.wells if depth - near > near - start]
    for distance, gain in [*wells, (_first_heights(weights)[0], visit)]:
        if seen < distance < length:
            found |= np.asarray(gain) * (length - distance) > distance * math.log(graph.degree)
    return found


def may_hide_walks(
    weights: Weights, length: int, tours: int, steps: ArrayLike | None = None, **scanned: ArrayLike
) -> NDArray[np.bool_]:
    """For a run to `length`, at that or at fewer `steps`. `scanned` has any other couplings of the
    contacts or the visits at which it is read."""
    if runs_into_wall(weights, length):
        return np.array(True)
    # The cost of the dearest choice, such as the two turns of a hairpin.
    costs = [weights.turn_spread, *energy_units(weights)]
    costs += [] if force_acts_at_end(weights, length) else [weights.step_spread]
    drifting, unlikely = _press_of_drift(weights, length), math.log(max(tours / SIGHTINGS, 100))
    barrier = sum(abs(cost) for cost in costs if math.isfinite(cost)) + drifting
    contact, visit = (
        np.maximum(scanned.get(name, weights.strongest(name)), 0) for name in (CONTACTS, VISITS)
    )
    a_step = contact * (weights.graph.degree / 2 - 1) + visit
    reward = a_step * weights.polymer.arms * np.asarray(length if steps is None else steps)
    reward = reward + (_press(weights, length) if (weights.force or 0) > 0 else 0) + drifting
    is_far = _has_far_well(weights, length, unlikely, visit)
    return np.asarray((barrier > unlikely) & (reward > barrier / 2) | is_far)
