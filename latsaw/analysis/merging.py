"""Combines runs rung by rung, counting each random stream once."""

import dataclasses
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from latsaw.analysis.chi_squared import chi_squared_tail
from latsaw.analysis.counts import CountResult
from latsaw.analysis.exponents import ExponentFit, fit_nu
from latsaw.analysis.measurement import ChainRecord, Measurement
from latsaw.analysis.result import Result, SampledResult
from latsaw.analysis.sizes import OBSERVABLES, SizeResult
from latsaw.errors import LatsawError
from latsaw.planning.ladder import footing_of, top_of

FALSE_ALARMS = 1e-3
"""The chance that sound runs are reported as disagreeing."""

Source = tuple[str, SampledResult]
"""A run, and the name that messages call it by."""


@dataclass(frozen=True, kw_only=True, repr=False)
class MergeResult(Result):
    """A result for each task, lattice and length among the runs."""

    task = "merge"
    results: Sequence[SampledResult]
    runs: Sequence[str]
    cpu_seconds: float
    notes: Sequence[str] = ()

    @property
    def warnings(self) -> list[str]:
        own = [warning for result in self.results for warning in result.warnings]
        return list(dict.fromkeys([*self.notes, *own]))

    @property
    def nu(self) -> dict[str, ExponentFit]:
        """By lattice, for those with sizes at four or more lengths."""
        sizes: dict[tuple[str, int], list[Measurement]] = {}
        for result in self.results:
            if isinstance(result, SizeResult):
                lattice = result.lattice.name, result.lattice.dimension
                sizes.setdefault(lattice, []).append(result.measurements[0])
        fits = {name: fit_nu(found, dimension) for (name, dimension), found in sizes.items()}
        return {name: fit for name, fit in fits.items() if fit}

    def rows(self) -> list[dict[str, Any]]:
        return [headline(result) for result in self.results]

    def contents(self) -> dict[str, Any]:
        whole = {"cpu_seconds": self.cpu_seconds, "warnings": self.warnings, "runs": self.runs}
        # With one lattice and length, the file reads like that of a run.
        alone = self.results[0].estimates() | {"N": self.results[0].N}
        names = {result.lattice.name for result in self.results}
        return (
            {"lattice": names.pop() if len(names) == 1 else None}
            | (alone if len(self.results) == 1 else {})
            | whole
            | {"nu": self.nu, "results": [result.to_json() for result in self.results]}
        )


def headline(result: SampledResult) -> dict[str, Any]:
    """A result as one row of a table."""
    row: dict[str, Any] = {"task": result.task, "lattice": result.lattice.name, "N": result.N}
    estimates = result.estimates()
    for name in ("log_count", "mu", "mu_star", *OBSERVABLES):
        if estimate := estimates.get(name):
            row |= {name: estimate.value, f"{name}_error": estimate.error}
    if isinstance(result, CountResult):
        row["mu_systematic"] = result.mu.systematic
    return row | {"cpu_seconds": result.cpu_seconds}


def merge_results(sources: Sequence[Source], notes: Iterable[str] = ()) -> MergeResult:
    notes = list(notes)
    families: dict[object, list[Source]] = {}
    for source in sources:
        result = source[1]
        families.setdefault((result.task, frozenset(result.lattice.steps)), []).append(source)

    results, cpu_seconds = [], 0.0
    for family in families.values():
        pooled = _pool(family, notes)
        cpu_seconds += sum(each.cpu_seconds + each.warm_up_seconds for each in pooled)
        longest = max((result for _, result in family), key=lambda r: len(r.lattice.exact_counts))
        _check_tables(family, longest)
        for length in sorted({result.N for _, result in family}):
            own = {each.pieces for _, r in family if length == r.N for each in r.measurements}
            merged = type(longest)(
                lattice=longest.lattice, N=length, measurements=_under(pooled, own)
            )
            results.append(merged)
            if isinstance(merged, CountResult) and merged.solution.loops:
                chi_squared, loops = merged.solution.chi_squared, merged.solution.loops
                if chi_squared_tail(chi_squared, loops) < FALSE_ALARMS:
                    notes.append(
                        f"The ladders to N={length} on {merged.lattice.name} disagree with each "
                        f"other or with the exact counts: χ² = {chi_squared:.1f} for {loops}."
                    )
    runs = list(dict.fromkeys(name for name, _ in sources))
    return MergeResult(results=results, runs=runs, cpu_seconds=cpu_seconds, notes=notes)


def _check_tables(family: Sequence[Source], longest: SampledResult) -> None:
    for name, result in family:
        counts = result.lattice.exact_counts
        if counts != longest.lattice.exact_counts[: len(counts)]:
            raise LatsawError(
                f"{name} used other exact counts for '{result.lattice.name}' than the other runs. "
                "Leave out the runs whose table is wrong."
            )


def _under(pooled: Sequence[Measurement], own: set[tuple[int, ...]]) -> list[Measurement]:
    """The measurements of some pieces, with any others that reach a length they rest on."""
    if any(len(pieces) == 1 for pieces in own):
        return [each for each in pooled if each.pieces in own]
    wanted, kept = {top_of(pieces) for pieces in own}, []
    for each in sorted(pooled, key=lambda each: top_of(each.pieces), reverse=True):
        if top_of(each.pieces) in wanted:
            wanted.update(length for length, _ in footing_of(each.pieces))
            kept.append(each)
    return kept[::-1]


def _pool(family: Sequence[Source], notes: list[str]) -> list[Measurement]:
    kinds: dict[object, Measurement] = {}
    streams: dict[object, dict[str, tuple[str, ChainRecord]]] = {}
    repeats: dict[str, str] = {}
    for name, result in family:
        for each in result.measurements:
            kind: object = (
                each.sampler,
                each.pieces,
                tuple(o.powers for o in each.observables.values()),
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
    observable, whole = next(iter(pooled.observables)), sum(c.sums[0] for c in pooled.chains)
    mean = pooled.log_estimate(observable)
    deviations = {}
    for name, chains in by_run.items():
        own = dataclasses.replace(pooled, chains=tuple(chains)).log_estimate(observable)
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
