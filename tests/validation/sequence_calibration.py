"""Whether the errors of sequences are honest, over many seeds.

python tests/validation/sequence_calibration.py [--seeds 100] [PART ...]

A score is an estimate's miss over its error. The part `scans` scores scans against exact densities
of states, `exact` scores tempering against brute force, and `long` scores a cold 48-mer against the
mean of its runs. Together they take about half an hour.
"""

import argparse
import math
import sys
import warnings
from pathlib import Path

import numpy as np

import latsaw

sys.path.insert(0, str(Path(__file__).parents[1]))
from brute_sequences import CELLS, HP, HP_STATES, MODELS, Exact, as_keys, hp_moments


def report(label, found, truth):
    """An estimate that is missing, or that the program doubts, is only counted."""
    kept = [each for each in found if each is not None and not each.doubt]
    scores = np.array([(each.value - truth) / each.error for each in kept])
    text = f"mean {scores.mean():+.2f}, spread {scores.std(ddof=1):.2f}" if kept[1:] else "none"
    print(f"{label}: {text}, {len(found) - len(kept)} left out", flush=True)


def scans(seeds):
    for lattice, own in HP_STATES.items():
        keys = {"sequence": own["sequence"], "samples": 5e5, "workers": 1}
        runs = [latsaw.scan(lattice, **keys, seed=seed) for seed in range(seeds)]
        for state, walks in enumerate(own["walks"]):
            found = [run.log_states[state] if state in run.trusted_states else None for run in runs]
            report(f"{lattice}, {state} contacts", found, math.log(walks))
        for contact in (1, 2.5, 4):
            points = [run.at(contact) if run.is_trusted(contact) else None for run in runs]
            truths = hp_moments(lattice, contact)
            for name, truth in zip(("log_count", "mean", "variance"), truths, strict=True):
                found = [point and getattr(point, name) for point in points]
                report(f"{lattice}, {name} at {contact}", found, truth)


def tempered(task, name, seeds, **keys):
    keys |= {"sampler": "tempering", "workers": 1}
    return [getattr(latsaw.run(task, **keys, seed=seed), name) for seed in range(seeds)]


def exact(seeds):
    for lattice, keys in (MODELS[k] for k in (0, 2, 5, 8, 12)):
        truth, given = Exact(CELLS[lattice], **keys), as_keys(keys) | {"lattice": lattice}
        for task, name, value in (
            ("count", "log_count", truth.log_count()),
            ("size", "gyration_squared", truth.gyration_squared),
        ):
            report(
                f"{name} {lattice} {keys}", tempered(task, name, seeds, **given, samples=1e5), value
            )


def long(seeds):
    keys = {"lattice": "cubic", "sequence": HP["3D48.1"]["sequence"], "contact": 2, "samples": 1e6}
    for task, name in (("count", "log_count"), ("size", "gyration_squared")):
        found = tempered(task, name, seeds // 2, **keys)
        report(f"{name} of 3D48.1", found, np.mean([each.value for each in found]))


PARTS = {each.__name__: each for each in (scans, exact, long)}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(PARTS))
    parser.add_argument("--seeds", type=int, default=100)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", latsaw.ResultWarning)  # they are counted
    for part in arguments.parts:
        PARTS[part](arguments.seeds)
