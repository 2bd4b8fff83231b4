"""Whether the growth rate's bound covers the truth. It takes about two minutes.

The truth is a known value, or the rate from walks of 2048 steps, whose own errors count too. Each
figure is the miss over the systematic bound and 2.5 statistical errors, and should be below 1.
"""

import math
import sys

import latsaw

SQUARE, CUBIC = 2.63815853, 4.68403993
LENGTHS = (32, 64, 128, 256, 512)
MODELS = [
    ("square", {"slit": 1}, (1 + math.sqrt(5)) / 2),
    ("square", {"wall": True}, SQUARE),
    ("square", {"adsorption": 0.5}, SQUARE),
    ("square", {"adsorption": 0.3, "force": -1}, SQUARE),
    ("cubic", {"adsorption": -2}, CUBIC),
    ("cubic", {"adsorption": 0.25}, CUBIC),
    ("square", {"adsorption": 0.65}, None),
    ("square", {"adsorption": 1.5}, None),
    ("square", {"slit": 4}, None),
    ("square", {"slit": 10}, None),
    ("square", {"force": 0.05}, None),
    ("square", {"force": 1, "adsorption": 1}, None),
    ("square", {"bend": 4}, None),
    ("square", {"contact": 0.6665}, None),
    ("square", {"contact": 0.75}, None),
    ("cubic", {"contact": 0.3}, None),
    ("cubic", {"slit": 6}, None),
    ("cubic", {"force": 0.1}, None),
    ("square", {"slit": 7, "force": 0.5, "bend": 2}, None),
    ("triangular", {"adsorption": 0.8, "contact": 0.3}, None),
    ("diamond", {"slit": 3}, None),
    ("fcc", {"force": 0.02, "wall": True}, None),
    ("honeycomb", {"slit": 3, "contact": 0.5}, None),
]


def main():
    worst = 0.0
    for lattice, model, known in MODELS:
        keys = {"workers": 1, "seed": 1, **model}
        truth = latsaw.count(lattice, 2048, samples=5e6, **keys).mu if known is None else None
        misses = []
        for length in LENGTHS:
            mu = latsaw.count(lattice, length, samples=4e5, **keys).mu
            gap = mu - (truth or known)
            misses.append(abs(gap.value) / (gap.systematic + 2.5 * gap.error))
        worst = max([worst, *(miss for miss in misses if not math.isnan(miss))])
        print(f"{lattice:10} {model!s:36}", *(f"{miss:5.2f}" for miss in misses), truth or "")
    sys.exit(worst > 1)


if __name__ == "__main__":
    main()
