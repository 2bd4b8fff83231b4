"""What several test files share."""

import itertools
import json
import os
import subprocess
import sys

import numpy as np

from latsaw.kernel import Random

LATTICES = [
    "cubic",
    "bcc",
    "fcc",
    "diamond",
    "square",
    "triangular",
    "honeycomb",
    *(f"hypercubic{dimension}" for dimension in range(4, 9)),
]

SIGMAS = 4.5
"""Every statistical test allows this many standard errors: 7 false alarms in a million."""
LEAST_P = 1e-5


def agrees(estimate, truth):
    return abs(estimate.value - truth) <= SIGMAS * estimate.error + 1e-12 * abs(truth)


def random_stream(seed):
    return Random(np.random.SeedSequence(seed))


def naive_sites(geometry, steps):
    signs = itertools.cycle((1, -1) if geometry.alternating else (1,))
    sites = [np.zeros(geometry.steps.shape[1], dtype=int)]
    for step, sign in zip(steps, signs, strict=False):
        sites.append(sites[-1] + sign * geometry.steps[step])
    return [tuple(site.tolist()) for site in sites]


def avoids_itself(sites):
    return len(set(sites)) == len(sites)


def all_walks(geometry, length):
    every = itertools.product(range(geometry.coordination), repeat=length)
    return [steps for steps in every if avoids_itself(naive_sites(geometry, steps))]


def command(*arguments):
    return [sys.executable, "-m", "latsaw", *map(str, arguments)]


def run_cli(folder, *arguments, status=0, **environment):
    done = subprocess.run(
        command(*arguments),
        cwd=folder,
        env=os.environ | environment,
        capture_output=True,
        text=True,
        timeout=200,
        check=False,
    )
    assert done.returncode == status, done.stdout + done.stderr
    assert "Traceback" not in done.stderr, done.stderr
    return done


def read_json(folder):
    return json.loads((folder / "result.json").read_text())


def clockless(result):
    """Everything in a result that the clock has no part in."""
    return [
        (each.pieces, [(chain.samples, chain.sums, chain.spreads) for chain in each.chains])
        for each in result.measurements
    ]
