"""Length doubling."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from latsaw.kernel.binding import best_instruction_set, c_array, check, ffi, isa_code, lib
from latsaw.utilities.arrays import Integers

MOST_SHARED: int = lib.LSW_MOST_SHARED


class Part(NamedTuple):
    """Some terms of the sum: see `lsw_part`."""

    shared: tuple[int, ...]
    is_alone: bool = False


class Ball:
    """The sites within reach, as in `lsw_ball`. Threads may share one."""

    def __init__(self, onward: Integers, backward: Integers, images: Integers) -> None:
        self.onward, self.images = onward, np.ascontiguousarray(images, np.uint32)
        tables: dict[str, Any] = {"onward": onward, "backward": backward, "images": self.images}
        tables["orbit_starts"] = images.min(axis=1)
        self._arrays = {name: c_array("uint32_t", each, np.uint32) for name, each in tables.items()}
        if np.array_equal(onward, backward):
            self._arrays["backward"] = self._arrays["onward"]
        sizes = {"sites": len(onward), "degree": onward.shape[1], "order": images.shape[1]}
        self._handle = ffi.new("lsw_ball *", sizes | self._arrays)
        self._isa = isa_code(best_instruction_set())

    def sum(
        self,
        part: Part,
        halves: tuple[int, int],
        is_stopped: Callable[[], bool],
        most_sets: int,
        small_trie: int,
    ) -> tuple[int | None, int]:
        """The part's sum, and the work that it took. There is no sum if it was stopped, or if it
        has too many sets."""
        fields = {
            "steps": halves,
            "shared": c_array("uint32_t", part.shared, np.uint32),
            "shared_count": len(part.shared),
            "is_alone": part.is_alone,
            "most_sets": most_sets,
            "small_trie": small_trie,
            "isa": self._isa,
            "is_stopped": lib.lsw_is_stopped,
            "context": ffi.new_handle(is_stopped),
        }
        found = ffi.new("lsw_part_sum *")
        check(lib.lsw_sum_part(self._handle, ffi.new("lsw_part *", fields), found))
        signed = ((found.high << 64 | found.low) + 2**127) % 2**128 - 2**127
        return None if found.is_too_large or found.is_stopped else signed, found.work


@ffi.def_extern()  # type: ignore[untyped-decorator]
def lsw_is_stopped(context: Any) -> bool:
    return bool(ffi.from_handle(context)())
