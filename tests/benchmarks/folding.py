"""The CPU time that task=fold needs to reach the lowest known energy of each standard HP sequence.

python tests/benchmarks/folding.py [--seeds 5] [--limit 120] [NAME ...]

Every run has the defaults and one worker, and its time is that of the whole call. If prospr is
installed (pip install prospr), its beam search runs too, with ever wider beams. Every fold of
either program is scored again from its sites, by code that shares nothing with latsaw.
"""

import argparse
import importlib.util
import itertools
import math
import multiprocessing
import statistics
import sys
import time
import warnings
from pathlib import Path

import numpy as np

import latsaw

sys.path.insert(0, str(Path(__file__).parents[1]))
from brute_sequences import HP, hp_energy

PEER_SECONDS = 2
"""The beam is made three times as wide until one search has taken so long."""
PEER_PATIENCE, NARROW = 15, 100
"""A search is ended after so many seconds, since some take many minutes."""


def own_run(case, seed, limit):
    """The energy, and the seconds."""
    start, keys = time.process_time(), {"budget": limit, "seed": seed, "workers": 1}
    found = latsaw.fold(case["lattice"], case["sequence"], target=case["energy"], **keys)
    seconds = time.process_time() - start
    assert {hp_energy(case["sequence"], sites) for sites in found.sites} == {found.energy}
    return found.energy, seconds


def peer_run(case, width):
    """The same for one beam search, which has no random numbers."""
    import prospr

    axes = np.eye({"square": 2, "cubic": 3}[case["lattice"]], dtype=int)
    protein, start = prospr.Protein(case["sequence"], dim=len(axes)), time.process_time()
    prospr.beam_search(protein, width)
    seconds = time.process_time() - start
    steps = [np.sign(move) * axes[abs(move) - 1] for move in protein.hash_fold()]
    assert hp_energy(case["sequence"], np.cumsum([0 * axes[0], *steps], axis=0)) == protein.score
    return protein.score, seconds


def peer_runs(case):
    for power in itertools.count(2):
        with multiprocessing.Pool(1) as pool:
            try:
                energy, seconds = pool.apply_async(peer_run, (case, 3**power)).get(PEER_PATIENCE)
            except multiprocessing.TimeoutError:
                if 3**power > NARROW:
                    return
                continue
        yield energy, seconds
        if seconds > PEER_SECONDS or energy <= case["energy"]:
            return


def row(name, seeds, limit):
    case = HP[name]
    runs = [own_run(case, seed, limit) for seed in range(seeds)]
    times = sorted(seconds if energy <= case["energy"] else math.inf for energy, seconds in runs)
    each = [f"{t:.2g}" if t < 100 else f"{t:.0f}" for t in times if t < math.inf]
    each += [f"({energy:g})" for energy, _ in sorted(runs) if energy > case["energy"]]
    cells = [name, case["energy"], f"{statistics.median(times):.3g} s", ", ".join(each)]
    if importlib.util.find_spec("prospr"):
        best = min(peer_runs(case), default=None)
        cells.append("{} in {:.2g} s".format(*best) if best else "no answer")
    return f"| {' | '.join(map(str, cells))} |"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=list(HP))
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--limit", type=float, default=120, help="CPU seconds for each run")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", latsaw.ResultWarning)  # a run that falls short is shown so
    print("| Sequence | Energy | Median | Each run, or (its energy) | prospr |")
    for name in arguments.names:
        print(row(name, arguments.seeds, arguments.limit), flush=True)
