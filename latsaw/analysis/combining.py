"""Combines the measurements of several runs rung by rung, counting each random stream once."""

import dataclasses
import math
from collections.abc import Iterable, Mapping, Sequence

from latsaw.planning.ladder import lengths_under
from latsaw.rung import Rung
from latsaw.running.measurement import Measurement
from latsaw.statistics.chains import ChainRecord
from latsaw.statistics.chi_squared import chi_squared_tail

FALSE_ALARMS = 1e-3
"""The chance that sound runs are reported as disagreeing."""


def under(combined: Iterable[Measurement], own: set[Rung]) -> list[Measurement]:
    """The measurements of some rungs, with any others that reach a length they rest on."""
    rising = sorted(combined, key=lambda each: each.rung.top, reverse=True)[::-1]
    wanted = lengths_under((rung.top for rung in own), [each.rung for each in rising])
    return [
        each
        for each in rising
        if each.rung in own or (each.rung.numerator and each.rung.top in wanted)
    ]


def combine(
    runs: Iterable[tuple[str, Sequence[Measurement]]], notes: list[str]
) -> list[Measurement]:
    """Each run of one model comes with its name, for the warnings that go into `notes`."""
    kinds: dict[object, Measurement] = {}
    streams: dict[object, dict[str, tuple[str, ChainRecord]]] = {}
    repeats: dict[str, str] = {}
    for name, measurements in runs:
        for each in measurements:
            kind: object = (
                each.sampler,
                each.rung,
                tuple(o.powers for o in each.observables.values()),
                tuple(each.means.items()),
            )
            kinds.setdefault(kind, each)
            held = streams.setdefault(kind, {})
            for chain in each.chains:
                if chain.stream in held:
                    other_name, other = held[chain.stream]
                    if other_name != name:  # an earlier merge lists a rung under each length
                        repeats.setdefault(name, other_name)
                    if chain.samples <= other.samples:
                        continue
                held[chain.stream] = name, chain
    if repeats:
        name, other_name = next(iter(repeats.items()))
        more = f", as do {len(repeats) - 1} more runs" if len(repeats) > 1 else ""
        notes.append(
            f"{name} repeats random streams of {other_name}{more}: a copy, the same seed, a "
            "continuation or an earlier merge. Each stream counts once."
        )
    pooled = []
    for kind, each in kinds.items():
        chains = tuple(chain for _, (_, chain) in sorted(streams[kind].items()))
        pooled.append(dataclasses.replace(each, chains=chains))
        notes += _disagreements(pooled[-1], streams[kind], len(kinds))
    return pooled


def _disagreements(
    pooled: Measurement, streams: Mapping[str, tuple[str, ChainRecord]], comparisons: int
) -> list[str]:
    """Compares each run with the mean. The runs' errors are pooled, as one alone can be rough."""
    by_run: dict[str, list[ChainRecord]] = {}
    for name, chain in streams.values():
        by_run.setdefault(name, []).append(chain)
    mean, whole = pooled.leading_estimate(), sum(chain.sums[0] for chain in pooled.chains)
    deviations = {}
    for name, chains in by_run.items():
        own = dataclasses.replace(pooled, chains=tuple(chains)).leading_estimate()
        share = sum(chain.sums[0] for chain in chains) / (whole or 1)
        if own.known and mean.error > 0 and 0 < share < 1:
            variance = max(own.error**2 * (1 - share), mean.error**2 * (1 / share - 1))
            deviations[name] = (own.value - mean.value) / math.sqrt(variance)
    if len(deviations) < 2:
        return []
    worst = max(deviations, key=lambda name: abs(deviations[name]))
    if chi_squared_tail(deviations[worst] ** 2, 1) * comparisons * len(deviations) > FALSE_ALARMS:
        return []
    return [
        f"Runs disagree on {pooled.pieces}: {worst} lies {abs(deviations[worst]):.1f} standard "
        "errors from the others. All are included; find the cause before you trust the result."
    ]
