"""Times length doubling against backtracking, on one core. Run it on an idle machine.

python tests/benchmarks/enumeration.py [--peer EXECUTABLE] [--turns 3]

The peer is 001394_03.c of manman4/OEIS_00, which counts walks on the diamond lattice.
"""

import argparse
import subprocess
import time

import numpy as np

from latsaw.exact.doubling import LengthDoubling
from latsaw.exact.plain import PlainBacktracking
from latsaw.inputs.resolve import resolve
from latsaw.weights.tables import Weights

CASES = [("cubic", 16, 20), ("fcc", 11, 14), ("diamond", 22, 28), ("honeycomb", 34, 38)]
PEER_LENGTH = 24


def seconds_for(enumerator, name, steps):
    geometry, began = resolve(name), time.perf_counter()
    tally = enumerator(geometry, Weights(geometry.periodic_graph), steps).run()
    assert tally.by_length()[-1].walks == geometry.lattice.exact_counts[steps]
    return time.perf_counter() - began


def peer_seconds(peer):
    began = time.perf_counter()
    done = subprocess.run([peer, str(PEER_LENGTH)], capture_output=True, text=True, check=True)
    assert str(resolve("diamond").lattice.exact_counts[PEER_LENGTH]) in done.stdout
    return time.perf_counter() - began


def compare(label, turns, *contenders):
    first, second = np.median([[each() for each in contenders] for _ in range(turns)], axis=0)
    print(f"{label:50} {first:7.2f} s {second:7.2f} s", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peer")
    parser.add_argument("--turns", type=int, default=3)
    options = parser.parse_args()
    for name, short, long in CASES:
        compare(
            f"{name}: backtracking to {short}, doubling to {long}",
            options.turns,
            lambda name=name, short=short: seconds_for(PlainBacktracking, name, short),
            lambda name=name, long=long: seconds_for(LengthDoubling, name, long),
        )
    if options.peer:
        compare(
            f"diamond to {PEER_LENGTH}: the peer, and doubling",
            options.turns,
            lambda: peer_seconds(options.peer),
            lambda: seconds_for(LengthDoubling, "diamond", PEER_LENGTH),
        )
