"""Times growth against plain PERM, and against a peer. Run it on an idle machine.

python tests/benchmarks/growth.py [--peer EXECUTABLE] [--turns 5] [--seconds 1]

The peer is christofbradly/parallel_flatperm. All programs take turns, and each figure is the
median over the turns. The cost is the squared error of log Z, times the CPU seconds.
"""

import argparse
from statistics import median

from growth_peer import peer_step_seconds
from plain_perm import NEAR_THE_MEAN, TUNED, plain_perm

import latsaw

AT_THETA = (("square", 59, 0.6665), ("cubic", 256, 0.269))


def turn(lattice, length, contact, seconds, seed, peer):
    """Our runs are whole ones, with their warm-ups and their Python."""
    keys = {"budget": seconds, "seed": seed, "workers": 1}
    count = latsaw.count(lattice, length, contact=contact, **keys)
    plain, tuned = (
        plain_perm(lattice, length, contact, False, seconds, seed, thresholds)
        for thresholds in (NEAR_THE_MEAN, TUNED)
    )
    scan = latsaw.scan(lattice, length, **keys)
    step, flat_step = (
        each.cpu_seconds / each.samples for run in (count, scan) for each in run.measurements
    )
    found = {
        "ns a step": step * 1e9,
        "ns a step of a scan": flat_step * 1e9,
        "cost, in µs": count.cost * 1e6,
        "cost of plain PERM, over ours": plain.cost / count.cost,
        "the same, with tuned thresholds": tuned.cost / count.cost,
        "its ns a step": tuned.cpu_seconds / tuned.steps * 1e9,
        "its distance from our log Z, in errors": abs(
            count.log_count.deviation_from(latsaw.Estimate(tuned.log_sum, tuned.error))
        ),
    }
    if peer:
        found["the peer's step, over a scan's"] = (
            peer_step_seconds(peer, lattice, length, seed) / flat_step
        )
    return found


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peer")
    parser.add_argument("--turns", type=int, default=5)
    parser.add_argument("--seconds", type=float, default=1)
    options = parser.parse_args()
    for case in AT_THETA:
        turns = [turn(*case, options.seconds, k + 1, options.peer) for k in range(options.turns)]
        print("{}, N = {}, contact = {}".format(*case))
        for name in turns[0]:
            values = [each[name] for each in turns]
            print(
                f"  {name:<40} {median(values):6.3g}   from {min(values):.3g} to {max(values):.3g}"
            )


if __name__ == "__main__":
    main()
