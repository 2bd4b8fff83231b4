"""The contacts of one walk, from its steps."""

import numpy as np

from latsaw.arrays import Bytes
from latsaw.lattices.geometry import Geometry


def count_contacts(geometry: Geometry, steps: Bytes) -> int:
    # A site's key is a random linear function, modulo 2^64. Two sites share one by a chance of
    # about 2^-60, which is far below any error within reach.
    multipliers = np.random.SeedSequence(0).generate_state(geometry.dimension, np.uint64)
    step_keys = geometry.coordinates @ multipliers.view(np.int64)
    keys = np.concatenate([[0], step_keys[steps]])
    if geometry.alternating:
        keys[2::2] *= -1
    np.cumsum(keys, out=keys)
    # Each pair of neighbours is found from one of its two sites.
    if geometry.alternating:
        sources, targets = keys[::2], keys[1::2]
    else:
        sources, targets, step_keys = keys, keys, step_keys[step_keys > 0]
    neighbours = 0
    for step_key in step_keys:
        both = np.concatenate([sources + step_key, targets])
        both.sort()
        neighbours += int(np.count_nonzero(both[1:] == both[:-1]))
    return neighbours - len(steps)


def counting_seconds(geometry: Geometry, steps: int) -> float:
    """The nominal time to read a walk from its tree, and count its contacts."""
    return 50e-6 + steps * (30e-9 + 10e-9 * geometry.coordination)
