"""The ground that a polymer moves on. csrc/patch/ground.h says what each array holds."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from latsaw.kernel.binding import c_array, dtype_of, ffi, lib
from latsaw.kernel.sites import SiteTable
from latsaw.utilities.arrays import Integers

GUIDE_KEYS = int(lib.LSW_GUIDE_KEYS)


@dataclass(frozen=True, kw_only=True)
class Ground:
    degree: int
    first_bonds: Integers
    targets: Integers
    offsets: Integers
    bond_keys: Integers
    first_sites: Mapping[str, NDArray[Any]]
    """Columns of `lsw_first_site`."""
    kind_starts: Integers | None
    rises: Integers | None
    highest_level: int
    by_visit: float
    site_table: SiteTable | None
    room: int
    """It is raised to what a long walk needs."""

    @staticmethod
    def room_for(length: int, degree: int, wanted: int) -> int:
        return max(wanted, 2 * int(lib.lsw_least_room(length, degree)))

    @cached_property
    def _pointers(self) -> dict[str, Any]:
        """They keep their arrays alive, which a struct does not."""
        first_sites = np.zeros(len(self.first_sites["kind"]), dtype_of("lsw_first_site"))
        for name, column in self.first_sites.items():
            first_sites[name] = column
        types = dict.fromkeys(("first_bonds", "targets", "kind_starts"), "uint32")
        types |= {"offsets": "int64", "rises": "int64", "bond_keys": "uint16"}
        return {"first_sites": ffi.from_buffer("lsw_first_site[]", first_sites)} | {
            name: c_array(f"{own}_t", getattr(self, name), own)
            for name, own in types.items()
            if getattr(self, name) is not None
        }

    def fields(self, length: int) -> dict[str, Any]:
        """For a polymer of so many steps."""
        return self._pointers | {
            "bonds": len(self.targets),
            "kinds": len(self.first_bonds) - 1,
            "axes": self.offsets.shape[1],
            "degree": self.degree,
            "starts": len(self.first_sites["kind"]),
            "highest_level": self.highest_level,
            "by_visit": self.by_visit,
            "site_table": self.site_table.handle if self.site_table else ffi.NULL,
            "room": self.room_for(length, self.degree, self.room),
        }

    def check(self) -> None:
        """Raises what a site energy has raised within the kernel."""
        if self.site_table:
            self.site_table.check()
