"""Backtracking."""

from collections.abc import Sequence

import numpy as np

from latsaw.kernel.binding import c_array, check, ffi, lib

MAX_ENUMERATED: int = lib.LSW_MAX_ENUMERATED


def count_extensions(
    step_keys: Sequence[int], alternating: bool, start: Sequence[int], steps: int
) -> list[int]:
    """By length, the longer walks that begin with the sites `start`. See `lsw_enumerate`."""
    counts = ffi.new("uint64_t[]", steps + 1)
    keys, sites = (c_array("uint64_t", values, np.uint64) for values in (step_keys, start))
    check(lib.lsw_enumerate(keys, len(keys), alternating, sites, len(sites) - 1, steps, counts))
    return list(counts)
