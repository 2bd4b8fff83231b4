"""The three-piece ratio against exact counts, to a relative error of 5e-6 or better.

It takes about 15 CPU minutes. Shapes cover odd and even middles and unequal arms; one shape is
run with each size of pool, and with a window so narrow that both kinds of table serve.
"""

import math
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

from support import SIGMAS, AlteredPool, exact_log_ratio, measure_rung

from latsaw.kernel import Effort
from latsaw.lattices.resolve import resolve
from latsaw.machine import cores_available

GOAL = 5e-6
CUBIC = resolve("cubic")
SHAPE = (10, 16, 10)
CASES = [
    ((12, 12, 12), "as tuned", {}),
    ((7, 15, 14), "as tuned", {}),
    (SHAPE, "as tuned", {}),
    (SHAPE, "32 members", {"members": 32}),
    (SHAPE, "16 members", {"members": 16, "middles": Effort(16, 0.5, 50)}),
    (SHAPE, "narrow window", {"window": 24}),
]


def deviation(seed, pieces, label, changes):
    sampler = AlteredPool(**changes)
    # A separate pilot fixes the length of the run, so that stopping cannot bias it.
    pilot = measure_rung(sampler, CUBIC, pieces, seconds=2, seed=100 + seed)
    found = measure_rung(sampler, CUBIC, pieces, 2.5 * (pilot.error / GOAL) ** 2, seed)
    exact = exact_log_ratio(CUBIC, pieces)
    score = (found.value - exact) / found.error
    print(
        f"{pieces!s:13} {label:13} {math.exp(found.value):.7f} ± {found.error:.1e}"
        f"   exact {math.exp(exact):.7f}   {score:+.1f}σ",
        flush=True,
    )
    return abs(score)


if __name__ == "__main__":
    with ThreadPoolExecutor(cores_available()) as threads:
        jobs = [threads.submit(deviation, seed, *case) for seed, case in enumerate(CASES)]
    sys.exit(max(job.result() for job in jobs) > SIGMAS)
