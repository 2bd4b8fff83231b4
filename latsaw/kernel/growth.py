"""PERM, the pruned-enriched Rosenbluth method. csrc/growth/growth.h says what each array holds."""

import math
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from latsaw.kernel.binding import Random, check, check_stored, dtype_of, ffi, lib, struct_of
from latsaw.kernel.paths import Types, arm_by_arm
from latsaw.kernel.portable import portable_exp, portable_powers
from latsaw.kernel.sites import SiteTable
from latsaw.utilities.arrays import Bonds, Floats, Integers, Words

KEY_BITS: int = 63 - lib.LSW_COUNT_BITS
END_SUMS = (
    *("weight", "end_to_end_squared", "gyration_squared", "height"),
    *("contacts", "contacts_squared", "visits", "visits_squared"),
)
ENDLESS = 2**62
_OUT_OF_REACH = 2**30
"""Beside a mean weight with this exponent, every walk is light enough to be pruned."""

_LONGEST_SWING = 32
"""In steps. The mean weight may swing with the length, as under a force on a zigzag."""
_UNIT: int = lib.LSW_EXPONENT_UNIT
_SORTINGS = {None: lib.LSW_UNSORTED, "contacts": lib.LSW_BY_CONTACTS, "visits": lib.LSW_BY_VISITS}


class Box(NamedTuple):
    """Room for the walks that stay near their start. See csrc/growth/occupancy.h."""

    keys: Words
    size: int = 0
    origin: int = 0
    fence: int = 0


class Pull(NamedTuple):
    """A force that acts on the sums alone, and presses the last site against a wall."""

    force: float
    """For each level."""
    level: int
    """That of the wall."""


class Harvest(NamedTuple):
    """Of the tours that have ended since the last."""

    sums: Floats
    powers: Integers
    """Of 2, by which the sums are to be multiplied."""
    arrivals: Floats
    """How many of the tours got that far."""


class Picks(NamedTuple):
    """Each of these walks stands for a stretch of one tour."""

    bonds: Bonds
    weights: Floats
    power: int
    """Of 2, by which the weights are to be multiplied."""
    tours: Integers
    """How many had ended before each."""
    starts: Integers | None = None
    """With `start=any`, the number of each walk's first site in `weights.starts`."""


class Overlapping(NamedTuple):
    """For walks that may come back to a site: the factors for so many contacts and overlaps."""

    by_contacts: Floats
    by_overlaps: Floats
    is_trail: bool
    backs: Integers
    """For each bond, the place of its reverse among its followers."""


@dataclass(frozen=True, eq=False)
class GrowthRules:
    """A model, as growth takes it for one length. A *row* is a bond, or then a kind of site."""

    length: int
    """The steps of all arms together."""
    sort_by: str | None
    followers: tuple[Integers, ...]
    """For each row, the bonds that lead on from it, less its reverse unless walks may overlap."""
    kinds: Integers
    """[row][bond]: moves of one kind have the same weights."""
    weights: Floats
    """[zone][kind][contacts that the move makes]"""
    counted: Integers
    """What those moves add to a walk's sort."""
    tilts: Floats
    """Evenly spaced couplings, for what is counted."""
    boosts: Floats
    """By sort, how many walks its cells get, beside the others."""
    zone_floors: Integers
    """Empty without walls."""
    rises: Integers
    vectors: Floats
    words: Words
    """They add along bonds, and tell all sites of a walk apart. The first has `KEY_BITS` bits."""
    box: Box
    pull: Pull | None = None
    horizons: tuple[int, ...] = ()
    """The lengths at which the warm-up holds walks, in turn."""
    _: KW_ONLY
    sorts: Integers
    """For each length, how many numbers of contacts or of visits a walk might have."""
    first_sites: Mapping[str, NDArray[Any]]
    """Columns of `lsw_start`, with a "log" in place of the weight and its exponent."""
    site_table: SiteTable | None = None
    overlapping: Overlapping | None = None
    arms: int = 1
    types: Types | None = None

    @property
    def degree(self) -> int:
        return int(self.weights.shape[-1])

    @property
    def starts(self) -> int:
        return len(self.first_sites["kind"])

    @property
    def slot_bits(self) -> int:
        """A small table is kept sparse: a collision costs more than a miss of the first cache."""
        entries = (self.length + 1) * self.degree
        return math.ceil(math.log2(max(2 * entries, min(8 * entries, 2**15))))

    @property
    def bytes_needed(self) -> int:
        """With the two copies of the cells that a checkpoint passes through."""
        cells = self.sorts[-1] / 2
        a_site = (
            130
            + 16 * bool(self.site_table)
            + 32 * self.degree
            + 24 * self.vectors.shape[1]
            + 48 * cells
        )
        table = 2**self.slot_bits * (
            8 * self.words.shape[1] + 32 * bool(self.overlapping or self.types)
        )
        outlooks = 100 * self.weights.size * len(self.tilts)
        return int(a_site * (self.length + 2)) + int(table) + self.box.size + outlooks


class Growth:
    """One sequence of tours, and all that it has learnt."""

    def __init__(self, rules: GrowthRules, measures: bool = False, draws: bool = False) -> None:
        self.rules = rules
        length, sorts, zones = rules.length, rules.sorts, len(rules.weights)
        empty = np.array(
            (1e-300, lib.LSW_NO_EXPONENT, abs(rules.tilts).argmin()), dtype_of("lsw_cell")
        )
        weights, tilted, lessons = _outlooks(rules)
        self._arrays: dict[str, NDArray[Any]] = {
            "progress": np.zeros(1, dtype_of("lsw_progress")),
            "lessons": lessons,
            "lengths": np.zeros(length + 2, dtype_of("lsw_length")),
            "cells": np.full(sorts.sum() if rules.sort_by else 0, empty),
            "ends": np.zeros(sorts[-1], dtype_of("lsw_end")),
            "shoots": np.zeros(length * rules.degree, dtype_of("lsw_shoot")),
        } | {name: np.zeros(length, np.uint8) for name in ("path", *("picked", "held") * draws)}
        self._arrays["lengths"]["first_cell"][1:] = np.cumsum(sorts)
        self._arrays["lengths"]["unsorted"] = empty
        self._arrays["ends"]["exponent"] = lib.LSW_NO_EXPONENT
        self._progress = self._arrays["progress"][0]
        self._tables: dict[str, NDArray[Any]] = {
            "branches": np.array([len(row) for row in rules.followers], np.uint32),
            "moves": _moves(rules),
            "first_sites": _first_sites(rules.first_sites),
            "weights": weights,
            "tilted": tilted,
            "boosts": np.ascontiguousarray(rules.boosts, float),
            "vectors": np.ascontiguousarray(rules.vectors.T, float),
            "words": np.ascontiguousarray(rules.words[:, 1:]),
            "zone_floors": np.ascontiguousarray(rules.zone_floors, np.int64),
        }
        if soft := rules.overlapping:
            self._tables |= {"by_contacts": soft.by_contacts, "by_overlaps": soft.by_overlaps}
        if types := rules.types:
            self._tables |= {
                "types": np.pad(types.of_monomers, (0, rules.arms)).astype(np.uint8),
                "by_pair": portable_exp(types.pair_logs),
                "by_visit": portable_exp(types.visit_logs),
            }
        self._start = np.zeros(2, np.uint32)
        (self._arrays if rules.starts > 1 else self._tables)["start"] = self._start
        pull = rules.pull or Pull(0.0, 0)
        if rules.pull:
            distances = np.outer(portable_powers(256, 8), np.arange(256))
            self._tables["pulls"] = portable_exp(-abs(pull.force) * distances)
        # The kernel's sums are for a wall at level 0.
        self._pull_power, self._pull_rest = divmod(pull.force * pull.level / math.log(2), 1)
        self._numbers = {
            "pulling_level": pull.level,
            "length": length,
            "arms": rules.arms,
            "sorting": _SORTINGS[rules.sort_by],
            "measures": measures or draws or rules.sort_by is not None,
            "bonds": len(rules.rises),
            "degree": rules.degree,
            "kinds": len(rules.followers) - len(rules.rises),
            "starts": rules.starts,
            "site_table": rules.site_table.handle if rules.site_table else ffi.NULL,
            "is_trail": bool(soft and soft.is_trail),
            "type_count": len(types.visit_logs) if types else 0,
            "dimension": rules.vectors.shape[1],
            "slot_bits": rules.slot_bits,
            "more_words": rules.words.shape[1] - 1,
            "box_bytes": rules.box.size,
            "box_origin": rules.box.origin,
            "box_fence": rules.box.fence,
            "has_walls": len(rules.zone_floors) > 0,
            "zones": zones,
            "zone_size": weights[0, 0].size,
            "tilts": len(rules.tilts),
            "lowest_tilt": rules.tilts[0] / math.log(2),
            "tilt_spacing": np.ptp(rules.tilts[:2]) / math.log(2),
        }
        self._attach()

    def _attach(self) -> None:
        data = struct_of("lsw_growth_data", self._numbers, self._tables | self._arrays)
        made = ffi.new("lsw_growth **")
        check(lib.lsw_growth_create(data, made))
        self._handle = ffi.gc(made[0], lib.lsw_growth_free)
        self._check()

    def _check(self) -> None:
        if self.rules.site_table:
            self.rules.site_table.check()

    def run(self, random: Random, steps: int, tours: int = ENDLESS) -> int:
        """Stops at either limit. Returns the number of tours that ended."""
        before = self.tours
        lib.lsw_growth_run(self._handle, random.handle, steps, tours)
        self._check()
        return self.tours - before

    def pick(self, random: Random, steps: int, spacing: int, most: int) -> Picks:
        """For one that `draws`. It stops after so many steps, or at `most` walks."""
        picks = np.empty(most, dtype_of("lsw_pick"))
        bonds = np.empty((most, self.rules.length), np.uint16)
        targets = ffi.from_buffer("lsw_pick[]", picks), ffi.from_buffer("uint16_t[]", bonds)
        picks = picks[
            : lib.lsw_growth_pick(self._handle, random.handle, steps, spacing, most, *targets)
        ]
        self._check()
        highest = int(self._arrays["ends"]["exponent"][0])
        lower = np.maximum(picks["exponent"].astype(np.int64) - highest, -8)
        weights = np.ldexp(picks["weight"], (lower * _UNIT).astype(np.int32))
        power = highest * _UNIT + int(self._pull_power)
        tours, starts = (picks[name].astype(np.int64) for name in ("tour", "start"))
        return Picks(bonds[: len(picks)], weights * 2**self._pull_rest, power, tours, starts)

    @property
    def tours(self) -> int:
        return int(self._progress["tours"])

    @property
    def steps(self) -> int:
        return int(self._progress["steps"])

    @property
    def is_in_tour(self) -> bool:
        return bool(self._progress["shoots"])

    @property
    def replacements(self) -> int:
        """How often a new walk has been drawn."""
        return int(self._progress["replacements"])

    @property
    def horizon(self) -> int | None:
        """A length that no unsorted walk gets past."""
        held = np.flatnonzero(self._arrays["lengths"]["unsorted"]["exponent"] == _OUT_OF_REACH)
        return int(held[0]) if len(held) else None

    def move_horizon(self, length: int | None) -> None:
        """Between tours. The mean weights up to it are extrapolated from those before the old."""
        means, old = self._arrays["lengths"]["unsorted"], self.horizon
        if old is not None:
            means[old] = means[-1]  # which no walk has reached
            if means["exponent"][old - 1] != lib.LSW_NO_EXPONENT:
                _extrapolate(means[old // 2 : old], means[old : length or self.rules.length])
        if length is not None:
            means["exponent"][length] = _OUT_OF_REACH

    def arrivals_at(self, length: int) -> int:
        """How many tours have got that far, since the lengths were last taken."""
        return int(self._arrays["lengths"]["deaths"][length:].sum())

    def take_lengths(self, lengths: Integers) -> Harvest:
        """The weights at some lengths. Each is held by the length before it."""
        rows, before = self._arrays["lengths"], lengths - 1
        arrivals = np.cumsum(rows["deaths"][::-1])[::-1][before]
        found = self._harvest(
            rows["finished"][before], rows["unsorted"]["exponent"][before], arrivals
        )
        rows["finished"] = rows["deaths"] = 0
        return found

    def take_ends(self) -> Harvest:
        """For each sort, the `END_SUMS`, which share its power of 2."""
        ends = self._arrays["ends"]
        found = self._harvest(ends["finished"], ends["exponent"], ends["arrivals"].copy())
        ends["finished"] = ends["arrivals"] = 0
        return found

    def _harvest(self, sums: Floats, exponents: NDArray[Any], arrivals: Floats) -> Harvest:
        powers = exponents.astype(np.int64) * _UNIT
        return Harvest(sums * 2**self._pull_rest, powers + int(self._pull_power), arrivals)

    @property
    def drawn_start(self) -> int:
        return int(self._start[1])

    def drawn_bonds(self) -> Bonds:
        rows, arms = [row.tolist() for row in self.rules.followers], self.rules.arms
        start = len(self.rules.rises) + int(self.rules.first_sites["kind"][self.drawn_start])
        bonds = [start] * arms
        for branch in self._arrays["held"].tolist():
            bonds.append(rows[bonds[-arms]][branch])
        return arm_by_arm(np.array(bonds[arms:], np.uint16), arms)

    def save(self) -> dict[str, NDArray[Any]]:
        self._check()
        in_use = {"shoots": self._arrays["shoots"][: self._progress["shoots"]]}
        return {name: array.copy() for name, array in (self._arrays | in_use).items()}

    def restore(self, state: Mapping[str, NDArray[Any]]) -> None:
        places = self._arrays | {"shoots": self._arrays["shoots"][: len(state["shoots"])]}
        check_stored(state, places)
        # The kernel finds its way by these, and checks only the walks.
        has_moved = state["lengths"]["first_cell"] != places["lengths"]["first_cell"]
        if has_moved.any() or (state["cells"]["tilt"] >= len(self.rules.tilts)).any():
            raise ValueError("the stored tables of growth are those of another model")
        for name, place in places.items():
            place[...] = state[name]
        self._attach()


def _extrapolate(known: NDArray[Any], fresh: NDArray[Any]) -> None:
    """Continues the logs of some cells' sums in a line, from the lowest of their last swings. Sums
    that were too high would let no walk through."""
    # These logs are linear between the powers of 2, so that all processors round alike.
    parts, powers = np.frexp(known["sum"])
    logs, half = 2 * parts - 2 + powers + known["exponent"] * float(_UNIT), len(known) // 2
    slope = math.fsum(logs[-half:] - logs[-2 * half : -half]) / half**2
    last = min(logs[::-1][:_LONGEST_SWING] + slope * np.arange(_LONGEST_SWING))
    line = last + slope * np.arange(1, len(fresh) + 1)
    fresh["exponent"] = np.rint(line / _UNIT)
    whole, part = np.divmod(line - fresh["exponent"] * float(_UNIT), 1)
    fresh["sum"] = np.ldexp(1 + part, whole.astype(np.int32))


def _moves(rules: GrowthRules) -> NDArray[Any]:
    moves = np.zeros((len(rules.followers), rules.degree), dtype_of("lsw_move"))
    for row, bonds, kinds in zip(moves, rules.followers, rules.kinds, strict=True):
        used = row[: len(bonds)]
        used["key"] = rules.words[bonds, 0] << np.uint64(64 - KEY_BITS)
        used["box_key"], used["rise"] = rules.box.keys[bonds], rules.rises[bonds]
        used["outlooks"], used["bond"] = kinds[bonds] * 2 * rules.degree, bonds
        used["back"] = rules.overlapping.backs[bonds] if rules.overlapping else 0
    return moves


def _first_sites(columns: Mapping[str, NDArray[Any]]) -> NDArray[Any]:
    found, unit = np.zeros(len(columns["log"]), dtype_of("lsw_start")), _UNIT * math.log(2)
    for name in columns.keys() - {"log"}:
        found[name] = columns[name]
    found["exponent"] = np.rint(columns["log"] / unit)
    found["weight"] = portable_exp(columns["log"] - found["exponent"] * unit)
    return found


def _outlooks(rules: GrowthRules) -> tuple[Floats, Floats, NDArray[Any]]:
    """Their weights, those with the tilts, and the first lessons."""
    degree = rules.degree
    weights, tilted = np.zeros((2, len(rules.tilts), *rules.weights.shape[:2], 2 * degree))
    # A site that is in the walk has the outlooks of the upper half.
    halves = (1, 1, 1, 2) if rules.overlapping else (1, 1, 1, 1)
    weights[..., : halves[-1] * degree] = np.tile(rules.weights, halves)
    leanings = portable_exp(np.multiply.outer(rules.tilts, rules.counted))
    tilted[..., : halves[-1] * degree] = np.tile(rules.weights * leanings, halves)
    lessons = np.zeros(weights.shape, dtype_of("lsw_lesson"))
    # Until something is learnt, a site's promise is the part of its neighbours that are free.
    lessons["promise"][..., :degree] = np.linspace(1.1, 0, degree)
    if rules.overlapping:
        lessons["promise"] = 1
    return weights, tilted / (tilted.max() or 1), lessons
