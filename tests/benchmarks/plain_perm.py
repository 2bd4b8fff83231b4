"""Runs plain_perm.c, the baseline for the cost of the growth sampler."""

import os
import subprocess
import tempfile
from pathlib import Path
from typing import NamedTuple

SOURCE = Path(__file__).with_suffix(".c")
DIMENSIONS = {"square": 2, "cubic": 3}
NEAR_THE_MEAN = (0.7, 1.4)
"""Thresholds for pruning and for copying, as multiples of the mean weight."""
TUNED = (0.3, 3.0)
"""No other pair of a grid was clearly cheaper at θ, flat or not."""


class PlainRun(NamedTuple):
    log_sum: float
    error: float
    """From the scatter of the tours."""
    cpu_seconds: float
    steps: int

    @property
    def cost(self) -> float:
        return self.error**2 * self.cpu_seconds


def plain_perm(
    lattice: str,
    length: int,
    contact: float,
    flat: bool,
    seconds: float,
    seed: int,
    thresholds: tuple[float, float] = TUNED,
) -> PlainRun:
    """A flat run spreads its walks over all contacts, and gives log Z at `contact` from them."""
    with tempfile.TemporaryDirectory() as folder:
        program = str(Path(folder, "plain_perm"))
        sizes = [f"-DDIMENSION={DIMENSIONS[lattice]}", f"-DLENGTH={length}", f"-DFLAT={flat:d}"]
        compiler = [os.environ.get("CC", "cc"), "-O3", "-march=native", *sizes]
        subprocess.run([*compiler, SOURCE, "-lm", "-o", program], check=True)
        arguments = map(str, (contact, seconds, seed, *thresholds))
        *figures, steps = subprocess.check_output([program, *arguments], text=True).split()
    return PlainRun(*map(float, figures), int(steps))
