"""Whether errors are honest: over many short runs, (estimate − truth) / error must have mean 0
and spread 1. It takes about 4 CPU minutes."""

import math
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np

import latsaw
from latsaw.lattices.cubic import CUBIC
from latsaw.machine import cores_available

SEEDS = 300
MOST_SIGMAS = 4


def score(sampler, seed):
    keys = {"exact_up_to": 12, "sampler": sampler, "samples": 200_000, "workers": 1}
    found = latsaw.count("cubic", 36, seed=seed, **keys).log_count
    return (found.value - math.log(CUBIC.exact_counts[36])) / found.error


def is_calibrated(sampler):
    with ThreadPoolExecutor(cores_available()) as threads:
        scores = np.array(list(threads.map(lambda seed: score(sampler, seed), range(SEEDS))))
    mean, spread, noise = scores.mean(), scores.std(ddof=1), 1 / math.sqrt(SEEDS)
    print(f"{sampler}: mean {mean:+.2f} ± {noise:.2f}, spread {spread:.2f} ± {noise / 2**0.5:.2f}")
    return max(abs(mean), abs(spread - 1) * 2**0.5) < MOST_SIGMAS * noise


if __name__ == "__main__":
    verdicts = [is_calibrated(sampler) for sampler in ("pivot", "pool")]
    sys.exit(not all(verdicts))
