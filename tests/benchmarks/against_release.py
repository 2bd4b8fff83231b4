"""Times seeded runs against another checkout of latsaw, whose kernel is built in place.

python tests/benchmarks/against_release.py FOLDER [--turns 5]

The two take turns. Where a run gives the same bits in both, the ratio of its times is also the
ratio of its costs.
"""

import argparse
import hashlib
import json
import os
import subprocess
import sys
import warnings
from pathlib import Path

import numpy as np

RUNS = {
    "count, N=1095": ("count", {"N": 1095, "samples": 3e6}),
    "count, the rungs of 600 h": ("count", {"total_budget": "600h", "samples": 6e6}),
    "count, N=9471 by pivots": ("count", {"N": 9471, "sampler": "pivot"}),
    "size, N=1000": ("size", {"N": 1000}),
    "size, N=10000": ("size", {"N": 10_000}),
    "size, N=1000 on fcc": ("size", {"N": 1000, "lattice": "fcc"}),
    "size, N=1000 at a wall": ("size", {"N": 1000, "wall": True, "sampler": "pivot"}),
}


def timed_runs():
    """The seconds and a digest of each run, and of each of its rungs with three pieces."""
    import latsaw

    warnings.simplefilter("ignore")
    found = {}
    for name, (task, keys) in RUNS.items():
        common = {"lattice": "cubic", "samples": 2e6, "seed": 1, "workers": 1}
        measurements = latsaw.run(task, **common | keys).measurements
        pools = {f"  {each.rung.pieces}": [each] for each in measurements if each.sampler == "pool"}
        for label, own in ({name: measurements} | pools).items():
            sums = repr([chain.sums for each in own for chain in each.chains]).encode()
            seconds = sum(each.cpu_seconds for each in own)
            found[f"{name}|{label}"] = seconds, hashlib.sha256(sums).hexdigest()
    return found


def turn_in(folder):
    command, environment = [sys.executable, __file__, "--one-turn"], {"PYTHONPATH": str(folder)}
    return json.loads(subprocess.check_output(command, env=os.environ | environment))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--turns", type=int, default=5)
    options = parser.parse_args()
    folders = options.folder.resolve(), Path(__file__).resolve().parents[2]
    turns = [[turn_in(each) for each in folders] for _ in range(options.turns)]
    print("our time over the other's: median, least, most")
    for key, (_, digest) in turns[0][0].items():
        if key in turns[0][1]:
            ratios = [ours[key][0] / theirs[key][0] for theirs, ours in turns]
            bits = "the same bits" if digest == turns[0][1][key][1] else "OTHER BITS"
            spread = f"{np.median(ratios):.2f} {min(ratios):.2f} {max(ratios):.2f}"
            print(f"{key.partition('|')[2]:28} {spread}  {bits}")


if __name__ == "__main__":
    print(json.dumps(timed_runs())) if sys.argv[1:] == ["--one-turn"] else main()
