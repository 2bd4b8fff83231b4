"""What chains found, in the small form that result files hold and merging adds up."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from latsaw.analysis.autocorrelation import correlation_of, influence
from latsaw.arrays import Floats
from latsaw.estimate import UNKNOWN, Estimate
from latsaw.samplers.interface import Observable, Pieces, Sums

FEW_BATCHES = 10
"""With fewer independent batches than this, an error is itself uncertain by over 20%."""


@dataclass(frozen=True)
class Spread:
    """Of the log of one observable, within one chain."""

    variance: float
    uncorrelated_variance: float
    """What the variance would be if the samples were independent."""
    independent_batches: float


def spread_of(observable: Observable, batches: Floats, sums: Sums) -> Spread:
    totals = sums.totals
    if len(batches) < 2 or any(p and not t for p, t in zip(observable.powers, totals, strict=True)):
        return Spread(0.0, 0.0, 0.0)
    correlation = correlation_of(influence(batches, totals, observable.powers))
    # The last, unfinished batch counts in the totals, and is taken to be like the others.
    batches_in_all = float(totals[0]) / math.fsum(batches[:, 0].tolist()) * len(batches)
    halfway = influence(sums.products, totals, observable.powers)
    return Spread(
        variance=correlation.variance * batches_in_all,
        uncorrelated_variance=max(0, float(influence(halfway[None], totals, observable.powers)[0])),
        independent_batches=len(batches) / max(1.0, 2 * correlation.tau_int),
    )


@dataclass(frozen=True)
class ChainRecord:
    stream: str
    """Names the random stream. Of two records with one name, one contains the other."""
    samples: int
    cpu_seconds: float
    warm_up_seconds: float
    sums: tuple[float, ...]
    spreads: Mapping[str, Spread]

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> "ChainRecord":
        return cls(
            stream=str(data["stream"]),
            samples=int(data["samples"]),
            cpu_seconds=float(data["cpu_seconds"]),
            warm_up_seconds=float(data["warm_up_seconds"]),
            sums=tuple(map(float, data["sums"])),
            spreads={
                name: Spread(**{key: float(value) for key, value in spread.items()})
                for name, spread in data["spreads"].items()
            },
        )


@dataclass(frozen=True)
class Measurement:
    """The chains of one sampler on one set of pieces."""

    sampler: str
    pieces: Pieces
    observables: Mapping[str, Observable]
    chains: tuple[ChainRecord, ...]

    @property
    def samples(self) -> int:
        return sum(chain.samples for chain in self.chains)

    @property
    def cpu_seconds(self) -> float:
        return math.fsum(chain.cpu_seconds for chain in self.chains)

    @property
    def warm_up_seconds(self) -> float:
        return math.fsum(chain.warm_up_seconds for chain in self.chains)

    def estimate(self, name: str = "ratio") -> Estimate:
        logarithm = self.log_estimate(name)
        value = math.exp(logarithm.value)
        return Estimate(value, value * logarithm.error)

    def log_estimate(self, name: str = "ratio") -> Estimate:
        """Chains add up by their sums. Weights from their own errors would bring a bias."""
        # A chain without an error of its own still counts. It may be one in which nothing fitted.
        chains, observable = self.chains, self.observables[name]
        if not self._usable(name):
            return UNKNOWN
        totals = [math.fsum(sums) for sums in zip(*(chain.sums for chain in chains), strict=True)]
        if any(p and total <= 0 for p, total in zip(observable.powers, totals, strict=True)):
            return UNKNOWN
        pairs = zip(observable.powers, totals, strict=True)
        terms = [power * math.log(total / totals[0]) for power, total in pairs if power]
        variance = self._combined(name, "variance")
        return Estimate(observable.log_scale + math.fsum(terms), math.sqrt(variance))

    def tau_int(self, name: str = "ratio") -> float:
        """In samples."""
        uncorrelated = self._combined(name, "uncorrelated_variance")
        return self._combined(name, "variance") / (2 * uncorrelated) if uncorrelated else math.nan

    def cost(self, name: str = "ratio") -> float:
        """The relative error squared, times CPU seconds."""
        return self.log_estimate(name).error ** 2 * self.cpu_seconds

    def is_too_short(self, name: str = "ratio") -> bool:
        """Whether the chains are, by weight, too short to have seen their own correlations."""
        chains = self._usable(name)
        short = [c for c in chains if c.spreads[name].independent_batches < FEW_BATCHES / 2]
        total = sum(chain.spreads[name].independent_batches for chain in chains)
        return total < FEW_BATCHES or sum(chain.samples for chain in short) > self.samples / 2

    def _usable(self, name: str) -> list[ChainRecord]:
        return [chain for chain in self.chains if chain.spreads[name].independent_batches]

    def _combined(self, name: str, variance: str) -> float:
        chains = self._usable(name)
        weight = math.fsum(chain.sums[0] for chain in chains)
        return math.fsum(
            (chain.sums[0] / weight) ** 2 * getattr(chain.spreads[name], variance)
            for chain in chains
        )

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> "Measurement":
        return cls(
            sampler=str(data["sampler"]),
            pieces=tuple(map(int, data["pieces"])),
            observables={
                name: Observable(tuple(map(int, each["powers"])), float(each["log_scale"]))
                for name, each in data["observables"].items()
            },
            chains=tuple(ChainRecord.from_json(chain) for chain in data["chains"]),
        )
