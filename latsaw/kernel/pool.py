"""The three-piece sampler's pools."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from latsaw.arrays import Bytes, Floats, Integers
from latsaw.kernel.binding import LatticeTables, Random, c_array, check, ffi, lib

POOL_SIZE: int = lib.LSW_POOL_MAX_K
POOL_CHAINS: int = lib.LSW_POOL_WALKERS
"""The walkers behind each pool."""


class Effort(NamedTuple):
    """The fields of `lsw_effort`."""

    candidates: int
    rate: float
    range_squared: float


@dataclass(frozen=True, eq=False)
class PoolSettings:
    """The fields of `lsw_pool_rung` and `lsw_pool_tuning`, which csrc/pool/ explains.

    In the symbols of docs/pool.md, `members` is K and `survival` is (s₁, s₂, s₃).
    """

    steps: tuple[int, int, int, int]
    step_keys: Integers
    step_coordinates: Integers
    window: int
    pivots: tuple[int, int, int, int]
    members: int
    middle_pools: int
    middles: Effort
    arms: Effort
    survival: tuple[float, float, float]
    basis: Floats

    def fields(self) -> dict[str, Any]:
        return vars(self) | {
            "words": len(self.step_keys),
            "dimension": len(self.step_coordinates),
            "step_keys": c_array("uint32_t", self.step_keys % 2**32, np.uint32),
            "step_coordinates": c_array("int8_t", self.step_coordinates, np.int8),
            "basis": c_array("float", self.basis, np.float32),
        }


@contextmanager
def _rung_and_tuning(settings: PoolSettings) -> Iterator[tuple[Any, Any]]:
    """The kernel's two structs. The arrays that they point to live as long as the context."""
    fields = settings.fields()
    of_rung = "steps", "step_keys", "dimension", "step_coordinates"
    rung = {name: fields.pop(name) for name in of_rung}
    rung["key_words"] = fields.pop("words")
    fields["K"] = fields.pop("members")
    fields["s1"], fields["s2"], fields["s3"] = fields.pop("survival")
    yield ffi.new("lsw_pool_rung *", rung), ffi.new("lsw_pool_tuning *", fields)


class Pool:
    """`chains` holds the step indices of the walkers: a row has one from each pool in turn."""

    def __init__(self, tables: LatticeTables, settings: PoolSettings, chains: Bytes) -> None:
        self._tables = tables  # the kernel's pool points into them
        self._shape = POOL_CHAINS, sum(settings.steps)
        if chains.shape != self._shape or chains.dtype != np.uint8:
            raise ValueError("a stored pool has the wrong size")
        walkers, made = c_array("uint8_t", chains, np.uint8), ffi.new("lsw_pool_sampler **")
        with _rung_and_tuning(settings) as (rung, tuning):
            check(lib.lsw_pool_create(tables.handle, rung, tuning, walkers, made))
        self._handle = ffi.gc(made[0], lib.lsw_pool_free)

    @staticmethod
    def bytes_reserved(settings: PoolSettings) -> int:
        with _rung_and_tuning(settings) as (rung, tuning):
            return int(lib.lsw_pool_bytes(rung, tuning))

    def save(self) -> Bytes:
        chains = np.empty(self._shape, dtype=np.uint8)
        lib.lsw_pool_save(self._handle, ffi.from_buffer("uint8_t[]", chains))
        return chains

    def sample(self, random: Random, rounds: int) -> Floats:
        """For each round: the sums S₀ to S₃ of equation (3) in docs/pool.md."""
        sums = np.empty((rounds, lib.LSW_POOL_SUMS))
        lib.lsw_pool_sample(self._handle, random.handle, rounds, ffi.from_buffer("double[]", sums))
        return sums
