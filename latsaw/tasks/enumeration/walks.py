"""The part of `task=enumerate` that looks at every walk of the full length."""

import itertools
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np

from latsaw import keys
from latsaw.errors import LatsawError
from latsaw.keys import Key
from latsaw.observables.interface import OBSERVABLES_KEY
from latsaw.observables.panel import Panel
from latsaw.running.monitor import Progress
from latsaw.storage.results import axis_names
from latsaw.tasks.enumeration.listing import ExactMeans, Listing, exact_means
from latsaw.tasks.interface import Job
from latsaw.utilities.arrays import Floats
from latsaw.utilities.files import replacing
from latsaw.utilities.quantities import format_duration, switch

LIST_WALKS = Key(
    "list_walks",
    switch,
    False,
    "whether to list every walk of N steps, in the result and in walks.csv",
)
MOST_LISTED = 20_000_000
"""Sites, over all walks."""
TRIAL_SECONDS = 0.5
LONGEST_UNASKED = 3600
"""Seconds, where no budget is given."""


class AllWalks(NamedTuple):
    sites: Floats
    """Cartesian, of shape (walks, N + 1, d)."""
    weights: Floats
    """They add up to 1."""


def panel_for(job: Job) -> Panel | None:
    """Refuses what it can before any walk is counted."""
    observables, length = job.settings[OBSERVABLES_KEY], job.settings[keys.LENGTH]
    if (observables or job.settings[LIST_WALKS]) and not length:
        raise LatsawError("N=0 leaves nothing to measure or to list. Give N=1 or more.")
    return Panel(observables, job.model, length) if observables else None


def means_over(job: Job, panel: Panel, walks: int, log_sum: float) -> ExactMeans:
    length, budget = job.settings[keys.LENGTH], job.settings[keys.BUDGET]
    if not walks:
        raise LatsawError(f"There are no walks of N={length} on {job.model.name}, and so no means.")
    start, is_announced = time.process_time(), False

    def report(done: int) -> None:
        nonlocal is_announced
        spent = time.process_time() - start
        if spent > TRIAL_SECONDS and not is_announced:
            is_announced, needed = True, spent * walks / done
            words = (
                f"The means over {walks:,} walks need about {format_duration(needed)} of CPU time."
            )
            if needed > (budget or LONGEST_UNASKED):
                raise LatsawError(f"{words} Give that as the budget, or choose a smaller N.")
            job.monitor.note(words)
        job.monitor.update(Progress("measuring", done / walks, 1 - done / walks))
        if job.monitor.should_stop():
            raise KeyboardInterrupt

    return exact_means(panel, Listing(job.model, length, log_sum), report)


def list_of(job: Job, walks: int, log_sum: float) -> AllWalks:
    length, axes = job.settings[keys.LENGTH], job.model.geometry.basis.shape[1]
    monomers = job.model.polymer.monomers(length)
    if walks * monomers > MOST_LISTED:
        raise LatsawError(
            f"The {walks:,} walks of N={length} are too many to list: there may be {MOST_LISTED:,} "
            "sites in all. Choose a smaller N."
        )
    batches = list(Listing(job.model, length, log_sum).batches()) if walks else []
    sites = np.concatenate([np.zeros((0, monomers, axes)), *(each.sites for each in batches)])
    return AllWalks(sites, np.concatenate([[], *(each.weights for each in batches)]))


def write_walks(walks: AllWalks, path: Path) -> None:
    """A row for each site."""
    _, sites, axes = walks.sites.shape
    with replacing(path) as file:
        file.write(",".join(["walk", "weight", *axis_names(axes)]).encode() + b"\n")
        for number, (points, weight) in enumerate(zip(walks.sites, walks.weights, strict=True)):
            row = ",".join([f"{number},{weight:.12g}", *itertools.repeat("%.12g", axes)]) + "\n"
            file.write((row * sites % tuple(points.ravel().tolist())).encode())
