"""The SAW-tree against a naive implementation, move for move."""

import gc

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import LATTICES, avoids_itself, naive_sites, random_stream

from latsaw.kernel import Walk, instruction_sets
from latsaw.lattices.resolve import resolve

KNIGHT = [(a * x, b * y) for x, y in ((1, 2), (2, 1)) for a in (1, -1) for b in (1, -1)]
lengths = st.one_of(st.integers(0, 70), st.integers(71, 300))
seeds = st.integers(0, 2**32)


@pytest.fixture(
    scope="module",
    params=[(name, isa) for name in [*LATTICES, "knight"] for isa in instruction_sets()],
    ids="-".join,
)
def kernel(request):
    name, instruction_set = request.param
    geometry = resolve(KNIGHT if name == "knight" else name)
    return geometry, geometry.tables_for(instruction_set)


def dimerized(tables, length, near_root, seed):
    walk = Walk(tables, length, near_root)
    assert walk.dimerize(random_stream(seed)) == 0
    return walk


@settings(max_examples=6, derandomize=True, deadline=None, database=None)
@given(length=lengths, near_root=st.booleans(), seed=seeds)
def test_pivots_match_a_naive_walk(kernel, length, near_root, seed):
    geometry, tables = kernel
    walk, choices = dimerized(tables, length, near_root, seed), np.random.default_rng(seed)
    steps = walk.save()[0].tolist()
    assert avoids_itself(naive_sites(geometry, steps))
    for _ in range(30):
        site, symmetry = int(choices.integers(length + 1)), int(choices.integers(geometry.order))
        turned = steps[:site] + geometry.symmetry(symmetry)[steps[site:]].tolist()
        allowed = avoids_itself(naive_sites(geometry, turned))
        assert walk.pivot(site, symmetry) == allowed
        steps = turned if allowed else steps
        assert walk.save()[0].tolist() == steps


@settings(max_examples=6, derandomize=True, deadline=None, database=None)
@given(pair=st.tuples(lengths, lengths), near_root=st.booleans(), seed=seeds)
def test_joining_matches_a_naive_test(kernel, pair, near_root, seed):
    geometry, tables = kernel
    walks = [dimerized(tables, length, near_root, seed + i) for i, length in enumerate(pair)]
    for symmetries in np.random.default_rng(seed).integers(geometry.order, size=(20, 2)).tolist():
        first, second = (
            naive_sites(geometry, geometry.symmetry(symmetry)[walk.save()[0]])
            for walk, symmetry in zip(walks, symmetries, strict=True)
        )
        second = [tuple(geometry.steps[0] - site) for site in second]
        assert walks[0].fits(symmetries[0], walks[1], symmetries[1]) == avoids_itself(
            first + second
        )


def test_sizes_match_the_sites(kernel):
    geometry, tables = kernel
    walk, random = dimerized(tables, 150, False, 1), random_stream(2)
    for _ in range(10):
        walk.sample_size(random, 5)
        _, _, end_to_end, gyration = walk.sample_size(random, 1)[0]
        sites = np.array(naive_sites(geometry, walk.save()[0])) @ geometry.basis
        unit = np.sum(geometry.lanes[0, ::2] ** 2)
        assert end_to_end / unit == pytest.approx(np.sum(sites[-1] ** 2))
        assert gyration / unit == pytest.approx(sites.var(axis=0).sum())


@pytest.mark.parametrize("name", ["cubic", "fcc", "honeycomb"])
def test_long_walks_stay_self_avoiding(name):
    """Long enough for the breadth-first search to overflow its queue."""
    geometry = resolve(name)
    walk = dimerized(geometry.tables, 60_000, True, 3)
    assert walk.attempt(random_stream(4), 20_000) > 0
    assert len(np.unique(geometry.sites(walk.save()[0]), axis=0)) == 60_001


def test_dimerization_survives_being_saved_at_every_part(kernel):
    _, tables = kernel
    walk, random = Walk(tables, 200, True), random_stream(5)
    while walk.dimerize(random, 1):
        state, walk = walk.save(), Walk(tables, 200, True)
        walk.load(*state)
    assert walk.save()[0].tolist() == dimerized(tables, 200, True, 5).save()[0].tolist()


@pytest.mark.parametrize(
    "steps",
    [
        pytest.param([0] * 10 + [1] + [2] * 59, id="turns back within a leaf"),
        pytest.param([0] * 30 + [2] + [1] * 20 + [3] + [4] * 18, id="meets another leaf"),
        pytest.param([6] * 70, id="no such step"),
        pytest.param([0] * 69, id="wrong length"),
    ],
)
def test_loading_refuses_what_is_not_a_walk(steps):
    with pytest.raises(ValueError, match="stored walk"):
        Walk(resolve("cubic").tables, 70).load(np.array(steps, dtype=np.uint8))


def test_moves_out_of_range_are_refused():
    walk = Walk(resolve("cubic").tables, 10)
    for site, symmetry in ((11, 0), (0, 48)):
        with pytest.raises(ValueError, match="refused"):
            walk.pivot(site, symmetry)


def test_a_walk_may_be_collected_after_its_tables():
    """The collector frees the members of a cycle in any order."""
    for _ in range(20):
        walk = Walk(resolve("cubic").tables_for("portable"), 100)
        walk.cycle = walk
    del walk
    gc.collect()


def test_the_generator_is_xoshiro256_plus_plus():
    """The state after a draw, and the draw's top bits, against the published recurrence."""
    random, mask = random_stream(6), 2**64 - 1
    a, b, c, d = (int(word) for word in random.state)

    def rotated(word, bits):
        return (word << bits | word >> (64 - bits)) & mask

    for _ in range(100):
        assert random.below(2**31) == ((rotated((a + d) & mask, 23) + a) & mask) >> 33
        shifted, c, d = (b << 17) & mask, c ^ a, d ^ b
        b, a = b ^ c, a ^ d
        c, d = c ^ shifted, rotated(d, 45)
