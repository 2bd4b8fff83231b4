"""The three-piece sampler's pools."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from latsaw.arrays import Bytes, Floats, Integers
from latsaw.kernel.binding import LatticeTables, Random, c_array, check, ffi, lib

POOL_SIZE: int = lib.LSW_POOL_SIZE
POOL_CHAINS: int = lib.LSW_POOL_CHAINS


class Effort(NamedTuple):
    """The fields of `lsw_effort`."""

    candidates: int
    rate: float
    range_squared: float


@dataclass(frozen=True, eq=False)
class PoolSettings:
    """The fields of `lsw_pool_settings`, which csrc/pool/pool.h explains."""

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


class Pool:
    """`chains` holds the step indices of every chain, a row each, one piece after another."""

    def __init__(self, tables: LatticeTables, settings: PoolSettings, chains: Bytes) -> None:
        self._tables = tables  # the kernel's pool points into them
        self._shape = POOL_CHAINS, sum(settings.steps)
        if chains.shape != self._shape or chains.dtype != np.uint8:
            raise ValueError("a stored pool has the wrong size")
        fields, made = settings.fields(), ffi.new("lsw_pool **")
        c_settings = ffi.new("lsw_pool_settings *", fields)
        steps = c_array("uint8_t", chains, np.uint8)
        check(lib.lsw_pool_create(tables.handle, c_settings, steps, made))
        self._handle = ffi.gc(made[0], lib.lsw_pool_free)

    @staticmethod
    def bytes_reserved(settings: PoolSettings) -> int:
        fields = settings.fields()
        return int(lib.lsw_pool_bytes(ffi.new("lsw_pool_settings *", fields)))

    def save(self) -> Bytes:
        chains = np.empty(self._shape, dtype=np.uint8)
        lib.lsw_pool_save(self._handle, ffi.from_buffer("uint8_t[]", chains))
        return chains

    def sample(self, random: Random, rounds: int) -> Floats:
        """For each round: the trials, the fits of each arm, and the fits of the whole."""
        sums = np.empty((rounds, lib.LSW_POOL_SUMS))
        lib.lsw_pool_sample(self._handle, random.handle, rounds, ffi.from_buffer("double[]", sums))
        return sums
