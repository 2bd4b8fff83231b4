"""provisional"""

import math

from latsaw.kernel import POOL_SIZE, PoolSettings
from latsaw.samplers.interface import Forecast
from latsaw.samplers.pool_keys import *


def forecast(geometry, pieces):
    a, m, b = sorted(pieces[::2])[0], pieces[1], max(pieces[::2])
    if a < 1 or m < 2 or max(b, m) > 1100 or key_words(geometry, sum(pieces)) > 2:
        return None
    h = 0.157 * math.log((a + m) * (b + m) / (m * (a + b + m)))
    return Forecast(
        3e-5 * (0.3 + 0.7 * (h / 0.074) ** 2.5) * (b / 22) ** 0.3,
        7e-6 * (a + b + m) / 2,
        1e-4 * (a + b + m),
    )


def settings(geometry, pieces):
    a, m, b = sorted(pieces[::2])[0], pieces[1], max(pieces[::2])
    dense = fits_dense_table(geometry, sum(pieces))
    v = geometry.lanes[:, ::2].T
    v = v / math.sqrt(v[:, 0] @ v[:, 0])
    return PoolSettings(
        (a, m // 2, m - m // 2, b),
        dense,
        step_keys(geometry, sum(pieces), dense),
        v / math.sqrt(0.42 * a**1.175),
        (6, 6, 6, 6),
        POOL_SIZE,
        8,
        2,
        16,
        1.0,
    )
