"""The SAW-tree against a naive implementation, move for move."""

import gc
import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import LATTICES, avoids_itself, naive_sites, random_stream

from latsaw.inputs.resolve import resolve
from latsaw.kernel import Walk, instruction_sets

KNIGHT = [(a * x, b * y) for x, y in ((1, 2), (2, 1)) for a in (1, -1) for b in (1, -1)]
BY_STEPS = {
    "knight": KNIGHT,
    "skewed square": [(1, 0), (-1, 0), (2, 3), (-2, -3)],
    "tilted triangular": list(itertools.permutations((1, 0, -1))),
}
"""All have two dimensions, but only the knight's bonds cross."""
lengths = st.one_of(st.integers(0, 70), st.integers(71, 300))
seeds = st.integers(0, 2**32)


@pytest.fixture(
    scope="module",
    params=[(name, isa) for name in [*LATTICES, *BY_STEPS] for isa in instruction_sets()],
    ids="-".join,
)
def kernel(request):
    name, instruction_set = request.param
    geometry = resolve(BY_STEPS.get(name, name))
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


def is_self_avoiding(geometry, steps):
    """Like `avoids_itself`, but fast enough for long walks."""
    sites = geometry.sites(steps)
    sites = sites[np.lexsort(sites.T)]
    return bool(np.diff(sites, axis=0).any(axis=1).all())


def check_pivots(geometry, walk, moves):
    """Makes each move on the walk and on a list of its steps. Returns how many succeeded."""
    steps, accepted = walk.save()[0], 0
    for site, symmetry in moves:
        turned = steps.copy()
        turned[site:] = geometry.symmetry(symmetry)[steps[site:]]
        allowed = is_self_avoiding(geometry, turned)
        assert walk.pivot(site, symmetry) == allowed
        steps, accepted = turned if allowed else steps, accepted + allowed
    assert np.array_equal(walk.save()[0], steps)
    return accepted


def random_moves(geometry, length, count):
    return np.random.default_rng(7).integers((0, 1), (length, geometry.order), (count, 2)).tolist()


def walk_along(geometry, tables, legs):
    """From pairs of a step and how often it is taken."""
    numbers = [geometry.lattice.steps.index(step) for step, _ in legs]
    steps = np.repeat(numbers, [count for _, count in legs]).astype(np.uint8)
    walk = Walk(tables, len(steps))
    walk.load(steps)
    return walk


@pytest.mark.parametrize("near_root", [False, True])
def test_pivots_of_a_deep_tree_match_a_naive_walk(kernel, near_root):
    """Here many attempts in the plane are settled by boxes that cross."""
    geometry, tables = kernel
    walk = dimerized(tables, 2500, near_root, 8)
    count = 600 if geometry.dimension == 2 else 100
    assert 0 < check_pivots(geometry, walk, random_moves(geometry, 2500, count)) < count


def test_pivots_of_a_straight_walk_match_a_naive_walk(kernel):
    """Its leaves are as long as they can be, and its lanes outgrow 16 bits."""
    geometry, tables = kernel
    length = 70_000 if geometry.dimension == 2 else 3000
    assert check_pivots(geometry, Walk(tables, length), random_moves(geometry, length, 12)) > 0


@pytest.mark.parametrize("instruction_set", instruction_sets())
@pytest.mark.parametrize("name", ["square", "triangular", "cubic"])
def test_pivots_of_a_tight_double_spiral_match_a_naive_walk(name, instruction_set):
    """Its two arms have nested boxes and never meet, so the search overflows its queue."""
    geometry = resolve(name)
    rest = (0,) * (geometry.dimension - 2)
    around = [(0, 1, *rest), (-1, 0, *rest), (0, -1, *rest), (1, 0, *rest)]
    arm = [(around[leg % 4], leg + 1) for leg in range(120)]
    # Walked inwards, an arm that is turned through half a circle takes the same steps backwards.
    legs = [*reversed(arm), (around[3], 1), *arm]
    length = sum(count for _, count in legs)
    tables = geometry.tables_for(instruction_set)
    for move in itertools.product((120, length // 2, length - 300), range(8)):
        check_pivots(geometry, walk_along(geometry, tables, legs), [move])

    # Only the last site is shared, which the search finds after its queue has overflowed.
    with pytest.raises(ValueError, match="stored walk"):
        walk_along(geometry, tables, [*legs[:-1], (around[3], 60), (around[0], 1)])


@pytest.mark.parametrize("length", [2, 31, 32, 150])
def test_sizes_match_the_sites(kernel, length):
    geometry, tables = kernel
    walk, random = dimerized(tables, length, False, 1), random_stream(2)
    for _ in range(10):
        walk.sample_size(random, 5)
        _, _, end_to_end, gyration = walk.sample_size(random, 1)[0]
        sites = np.array(naive_sites(geometry, walk.save()[0])) @ geometry.basis
        unit = np.sum(geometry.lanes[0, ::2] ** 2)
        assert end_to_end / unit == pytest.approx(np.sum(sites[-1] ** 2))
        assert gyration / unit == pytest.approx(sites.var(axis=0).sum())


@pytest.mark.parametrize("name", ["cubic", "fcc", "square", "honeycomb"])
def test_long_walks_stay_self_avoiding(name):
    """Long enough for each attempt to look ahead to the next."""
    geometry = resolve(name)
    walk = dimerized(geometry.tables, 60_000, True, 3)
    assert walk.attempt(random_stream(4), 20_000) > 0
    assert len(np.unique(geometry.sites(walk.save()[0]), axis=0)) == 60_001


def test_looking_ahead_draws_nothing():
    geometry, length = resolve("square"), 20_000
    walk, twin = (dimerized(geometry.tables, length, False, 3) for _ in range(2))
    random = random_stream(4)
    accepted = sum(
        twin.pivot(1 + random.below(length - 1), 1 + random.below(geometry.order - 1))
        for _ in range(500)
    )
    assert walk.attempt(random_stream(4), 500) == accepted
    assert np.array_equal(walk.save()[0], twin.save()[0])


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


@pytest.mark.parametrize(("name", "longest"), [("cubic", 32767), ("fcc", 16383), ("bcc", 10922)])
@pytest.mark.parametrize("beyond", [0, 1])
def test_every_build_agrees_where_16_bits_run_out(name, longest, beyond):
    """A straight walk has the largest coordinates, and a pair has larger ones than either walk."""
    geometry, found = resolve(name), []
    for tables in map(geometry.tables_for, instruction_sets()):
        walk, random = Walk(tables, longest + beyond), random_stream(1)
        sizes = walk.sample_size(random, 300).tolist()
        pairs = [(longest // 2 + beyond, longest // 2), (longest, longest), (300, 30)]
        fits = [Walk(tables, a).sample_fits(Walk(tables, b), random, False, 99) for a, b in pairs]
        found.append((sizes, fits, walk.save()[0].tobytes()))
    assert found == found[:1] * len(found)
    assert is_self_avoiding(geometry, np.frombuffer(found[0][2], np.uint8))
