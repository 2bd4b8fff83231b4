"""Walks as lists of bonds."""

from typing import Any, NamedTuple

import numpy as np

from latsaw.kernel.binding import Random, c_array, check, ffi, lib
from latsaw.utilities.arrays import Bonds, Floats, Integers, Words


class Types(NamedTuple):
    """Those of a sequence, with the log weights of a contact and of a visit by them."""

    of_monomers: Integers
    """With the arms taking a step each in turn."""
    pair_logs: Floats
    visit_logs: Floats


class Interaction(NamedTuple):
    """Between two polymers: see `lsw_interaction` in paths.h."""

    contact: float
    overlap: float
    degree: int
    types: Integers | None = None
    by_pair: Floats | None = None

    def fields(self) -> dict[str, Any]:
        """They keep their arrays alive, which a struct does not."""
        found = {"contact": self.contact, "overlap": self.overlap, "degree": self.degree}
        if self.types is None or self.by_pair is None:
            return found
        return found | {
            "types": c_array("uint8_t", self.types, np.uint8),
            "type_count": len(self.by_pair),
            "by_pair": c_array("double", self.by_pair, np.float64),
        }


def arm_by_arm(bonds: Bonds, arms: int) -> Bonds:
    """Reorders the last axis, in which the arms have taken a step each in turn."""
    return bonds.reshape(*bonds.shape[:-1], -1, arms).swapaxes(-1, -2).reshape(bonds.shape)


class Paths:
    """A periodic graph as `lsw_paths_graph` takes it. Threads may share one."""

    WAVES: int = lib.LSW_WAVES
    RUN_STEPS: int = lib.LSW_RUN_STEPS

    def __init__(self, vectors: Floats, keys: Words, onward: Integers, arms: int = 1) -> None:
        self._arguments, self._dimension = (vectors, keys, onward, arms), vectors.shape[1]
        self._fields = {
            "bonds": len(vectors),
            "arms": arms,
            "dimension": self._dimension,
            "vectors": c_array("double", vectors.T, np.float64),
            "keys": c_array("uint64_t", keys, np.uint64),
            "onward": c_array("uint32_t", onward, np.uint32),
        }
        self._graph = ffi.new("lsw_paths_graph *", self._fields)

    def __reduce__(self) -> tuple[type["Paths"], tuple[Floats, Words, Integers, int]]:
        return Paths, self._arguments

    def trace(self, bonds: Bonds) -> Floats:
        """From [walk][step] to [walk][axis][site]."""
        walks, steps = bonds.shape
        sites = np.empty((walks, self._dimension, steps + 1))
        listed, target = c_array("uint16_t", bonds, np.uint16), ffi.from_buffer("double[]", sites)
        check(lib.lsw_paths_trace(self._graph, listed, walks, steps, target))
        return sites

    def dimerized(
        self,
        walks: int,
        steps: int,
        runs: Bonds,
        arrivals: Integers,
        longest_grown: int,
        random: Random,
    ) -> Bonds:
        """Independent and uniform walks. The other arguments are those of `lsw_dimerization`."""
        fields = {
            "choices": runs.shape[1],
            "arrival_count": len(arrivals),
            "runs": c_array("uint16_t", runs, np.uint16),
            "arrivals": c_array("uint16_t", arrivals, np.uint16),
            "longest_grown": longest_grown,
        }
        rules, bonds = ffi.new("lsw_dimerization *", fields), np.empty((walks, steps), np.uint16)
        target = ffi.from_buffer("uint16_t[]", bonds)
        check(lib.lsw_paths_dimerize(self._graph, rules, random.handle, walks, steps, target))
        return bonds

    def contacts(self, bonds: Bonds) -> Integers:
        """Of walks that avoid themselves."""
        return self.contacts_and_overlaps(bonds, may_overlap=False)[0]

    def contacts_and_overlaps(self, bonds: Bonds, may_overlap: bool) -> tuple[Integers, Integers]:
        walks, steps = bonds.shape
        found, listed = np.zeros((2, walks), dtype=np.int64), c_array("uint16_t", bonds, np.uint16)
        contacts, overlaps = (ffi.from_buffer("int64_t[]", row) for row in found)
        overlaps = overlaps if may_overlap else ffi.NULL
        check(lib.lsw_paths_contacts(self._graph, listed, walks, steps, contacts, overlaps))
        found.flags.writeable = False
        return found[0], found[1]

    def listed_contacts(self, bonds: Bonds) -> Integers:
        """With a row for each contact: its walk, and its two monomers."""
        count, listed = ffi.new("uint64_t *", bonds.size), c_array("uint16_t", bonds, np.uint16)
        while True:
            found = np.empty((count[0], 3), np.uint32)
            target = ffi.from_buffer("lsw_contact[]", found)
            check(lib.lsw_paths_list_contacts(self._graph, listed, *bonds.shape, target, count))
            if count[0] <= len(found):
                return found[: count[0]].astype(np.int64)

    def excluded(
        self, firsts: Bonds, seconds: Bonds, interaction: Interaction, tries: int, random: Random
    ) -> Floats:
        """For each pair of walks, an estimate of Σ (1 − exp(−E)) over the second's translations."""
        if firsts.shape != seconds.shape:
            raise ValueError("the walks do not make pairs")
        found, kept = np.empty(len(firsts)), interaction.fields()
        fields = ffi.new("lsw_interaction *", kept)
        walks = (c_array("uint16_t", each, np.uint16) for each in (firsts, seconds))
        target = ffi.from_buffer("double[]", found)
        check(
            lib.lsw_paths_excluded(
                self._graph, *walks, *firsts.shape, fields, tries, random.handle, target
            )
        )
        return found

    def intensities(self, bonds: Bonds, phases: Floats) -> Floats:
        """|Σ exp(i q·r)|² as [walk][wave], from q·(each bond) as [set][bond][wave].

        The walks are shared out among the sets, in order.
        """
        (walks, steps), sets = bonds.shape, len(phases)
        if phases.shape[1:] != (self._graph.bonds, self.WAVES):
            raise ValueError(f"each bond needs {self.WAVES} phases")
        found = np.empty((walks, self.WAVES))
        listed, target = c_array("uint16_t", bonds, np.uint16), ffi.from_buffer("double[]", found)
        turns = [c_array("double", each(phases), np.float64) for each in (np.cos, np.sin)]
        group = -(-walks // sets)
        check(lib.lsw_paths_intensities(self._graph, listed, walks, steps, *turns, group, target))
        return found
