"""What every part of the binding shares: status codes, lattices and random numbers."""

import os
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from _latsaw_core import ffi, lib
from numpy.typing import ArrayLike, DTypeLike, NDArray

from latsaw.errors import LatsawError
from latsaw.utilities.arrays import Floats, Integers, Words

__all__ = ["ffi", "lib"]

MAX_LANES: int = lib.LSW_MAX_LANES
MAX_LANE_STEP: int = lib.LSW_MAX_LANE_STEP
MAX_COORDINATION: int = lib.LSW_MAX_COORDINATION
MAX_BLOCK: int = lib.LSW_MAX_BLOCK
MAX_KIND_TABLE: int = lib.LSW_MAX_KIND_TABLE

_INSTRUCTION_SETS = {"portable": lib.LSW_PORTABLE, "avx2": lib.LSW_AVX2}


def instruction_sets() -> list[str]:
    """Those that this processor has, the fastest last."""
    return [name for name, code in _INSTRUCTION_SETS.items() if lib.lsw_isa_available(code)]


def best_instruction_set() -> str:
    available = instruction_sets()
    chosen = os.environ.get("LATSAW_ISA") or available[-1]
    if chosen not in available:
        raise LatsawError(f"LATSAW_ISA={chosen} is not available. Use {' or '.join(available)}.")
    return chosen


def isa_code(instruction_set: str) -> int:
    return int(_INSTRUCTION_SETS[instruction_set])


def check(status: int) -> None:
    if status == lib.LSW_NO_MEMORY:
        raise MemoryError("the kernel could not allocate memory")
    if status == lib.LSW_BAD_WALK:
        raise ValueError("a stored walk is not self-avoiding")
    if status != lib.LSW_OK:
        raise ValueError("the kernel refused an argument")


def c_array(c_type: str, values: ArrayLike, dtype: DTypeLike) -> Any:
    """The values in C order. The result keeps its memory alive; a struct's field does not."""
    return ffi.from_buffer(f"{c_type}[]", np.ascontiguousarray(values, dtype=dtype))


@cache
def dtype_of(struct: str) -> np.dtype[Any]:
    """For arrays that the kernel shares."""

    def of(c_type: Any) -> Any:
        if c_type.kind == "array":
            return of(c_type.item), (c_type.length,)
        if c_type.kind == "struct":
            return dtype_of(c_type.cname)
        return np.uintp if c_type.kind == "pointer" else c_type.cname.lower().strip("_t")

    return np.dtype([(name, of(each.type)) for name, each in ffi.typeof(struct).fields], align=True)


def struct_of(name: str, numbers: Mapping[str, Any], arrays: Mapping[str, NDArray[Any]]) -> Any:
    """One that points into the arrays, which the caller must keep alive."""
    fields = dict(ffi.typeof(name).fields)
    pointers = {key: ffi.cast(fields[key].type, array.ctypes.data) for key, array in arrays.items()}
    return ffi.new(f"{name} *", {**numbers, **pointers})


def check_stored(state: Mapping[str, NDArray[Any]], places: Mapping[str, NDArray[Any]]) -> None:
    """Raises ValueError or KeyError unless a checkpoint has finite numbers to fill each place."""
    for name, place in places.items():
        stored = state[name]
        if (stored.dtype, stored.shape) != (place.dtype, place.shape):
            raise ValueError(f"the stored {name} of a chain have the wrong form")
        if not _is_finite(stored):
            raise ValueError(f"the stored {name} of a chain are not all numbers")


def _is_finite(array: NDArray[Any]) -> bool:
    fields = array.dtype.names
    return all(_is_finite(array[f]) for f in fields) if fields else bool(np.isfinite(array).all())


class Random:
    """One stream of random numbers."""

    def __init__(self, seed: np.random.SeedSequence) -> None:
        # Padded, so that the generators of two threads never share a cache line.
        self.state: Words = np.zeros(36, dtype=np.uint64)[16:20]
        self.state[:] = seed.generate_state(4, np.uint64)
        self.handle = ffi.from_buffer("lsw_random *", self.state)

    def restore(self, state: Words) -> None:
        if state.shape != self.state.shape or state.dtype != np.uint64 or not state.any():
            raise ValueError("a stored generator is malformed")
        self.state[:] = state

    def below(self, bound: int) -> int:
        return int(lib.lsw_random_below(self.handle, bound))


class Kinds(NamedTuple):
    """For a lattice whose moves draw blocks of steps anew: see `lsw_kinds` in latsaw.h."""

    block: int
    targets: Integers
    reverses: Integers
    onward: Integers
    period: int
    digit_axes: Sequence[int]
    site_digits: Integers
    table: Integers
    shifts: Floats
    metric: Floats

    def fields(self) -> dict[str, Any]:
        """They keep their arrays alive, which a struct does not."""
        types = {
            ("uint8_t", np.uint8): ("targets", "reverses", "onward", "table"),
            ("uint32_t", np.uint32): ("digit_axes", "site_digits"),
            ("double", np.float64): ("shifts", "metric"),
        }
        arrays = {
            name: c_array(c_type, getattr(self, name), dtype)
            for (c_type, dtype), names in types.items()
            for name in names
        }
        return self._asdict() | arrays | {"count": len(self.onward), "digits": len(self.digit_axes)}


class LatticeTables:
    """A lattice, as the kernel holds it. Threads may share one."""

    def __init__(
        self,
        lanes: Integers,
        factors: Sequence[Integers],
        alternating: bool,
        bipartite: bool,
        instruction_set: str,
        kinds: Kinds | None = None,
    ) -> None:
        kind_fields = kinds.fields() if kinds else None
        images = np.concatenate(factors)
        # A turned step's lane is the lane of the original that takes the same values.
        sources = (lanes[images][:, :, :, None] == lanes[None, :, None, :]).all(axis=1).argmax(2)
        fields = {
            "lanes": lanes.shape[1],
            "coordination": len(lanes),
            "bipartite": bipartite,
            "alternating": alternating,
            "step_lanes": c_array("int8_t", lanes, np.int8),
            "factors": len(factors),
            "factor_sizes": c_array("uint32_t", [len(factor) for factor in factors], np.uint32),
            "lane_sources": c_array("uint8_t", sources, np.uint8),
            "step_images": c_array("uint8_t", images, np.uint8),
            "kinds": ffi.new("lsw_kinds *", kind_fields) if kinds else ffi.NULL,
        }
        made = ffi.new("lsw_lattice **")
        data = ffi.new("lsw_lattice_data *", fields)
        check(lib.lsw_lattice_create(data, isa_code(instruction_set), made))
        self.handle = ffi.gc(made[0], lib.lsw_lattice_free)
