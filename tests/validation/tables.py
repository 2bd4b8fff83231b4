"""Counts a lattice's walks by length doubling, and compares them with its bundled table.

    python tests/validation/tables.py hcp 17 --shifts 0 1

A shift moves that many steps from one half of each walk to the other. The sums then have other
terms, so a new count is confirmed by two shifts.
"""

import argparse
import time

from latsaw.exact.doubling import LengthDoubling
from latsaw.inputs.resolve import find_lattice, geometry_of
from latsaw.utilities.machine import cores_available
from latsaw.weights.tables import Weights


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("lattice")
    parser.add_argument("steps", type=int)
    parser.add_argument("--shifts", type=int, nargs="+", default=[0])
    parser.add_argument("--workers", type=int, default=cores_available())
    options = parser.parse_args()
    geometry = geometry_of(find_lattice(options.lattice))
    known = list(geometry.lattice.exact_counts)
    for shift in options.shifts:
        began = time.process_time()
        doubling = LengthDoubling(
            geometry, Weights(geometry.periodic_graph), options.steps, shift=shift
        )
        doubling.run(options.workers)
        counts, seconds = doubling.counts, time.process_time() - began
        agreed = min(len(known), len(counts))
        assert counts[:agreed] == known[:agreed], (counts, known)
        print(f"{options.lattice}, shift {shift}: agrees to c_{agreed - 1}; {seconds:.1f} s of CPU")
        for n in range(agreed, len(counts)):
            print(n, counts[n], flush=True)
        known += counts[agreed:]


if __name__ == "__main__":
    main()
