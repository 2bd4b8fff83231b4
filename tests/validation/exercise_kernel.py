"""Short seeded runs through every part of the kernel. Each prints a digest of its raw sums.

Usage: exercise_kernel.py [FOLDER], where the folder holds another build of the extension.
`make sanitize` runs it under the sanitizers, and platforms.sh compares the digests of two builds.
"""

import hashlib
import math
import os
import sys
import tempfile
import warnings
from pathlib import Path
from unittest import mock

sys.path.insert(0, sys.argv[1] if sys.argv[1:] else str(Path(__file__).parent))

import _latsaw_core
import numpy as np

import latsaw
from latsaw.exact.doubling import LengthDoubling
from latsaw.inputs.resolve import find_lattice, resolve
from latsaw.kernel import Random, instruction_sets
from latsaw.registry import registry
from latsaw.samplers.pool import PoolSampler
from latsaw.samplers.tree.metropolis import MetropolisSampler
from latsaw.samplers.tree.virial import HitOrMiss
from latsaw.weights.tables import Weights

KEYS = {"samples": 1, "seed": 1, "workers": 2}


def digest(*arrays):
    return hashlib.sha256(b"".join(np.asarray(each, "<f8").tobytes() for each in arrays))


def run(function, lattice, *arguments, resumed=False, **keys):
    with tempfile.TemporaryDirectory() as folder:
        saved = {"folder": folder, "plots": False} if resumed else {}
        result = function(lattice, *arguments, **keys, **KEYS, **saved)
        if resumed:
            latsaw.resume(folder, plots=False)
    if isinstance(result, latsaw.SampledResult):
        found = digest(*(chain.sums for each in result.measurements for chain in each.chains))
    else:
        found = digest(result.sites if function is latsaw.walks else result.counts)
    name = getattr(lattice, "name", lattice)
    print(found.hexdigest()[:16], function.__name__, name, *arguments, keys)


def run_chain(sampler, geometry, pieces, samples, *labels):
    chain = sampler.start(geometry, pieces, latsaw.Options(), Random(np.random.SeedSequence(1)))
    while not chain.warm_up():
        pass
    found = digest(chain.sample(samples).totals)
    print(found.hexdigest()[:16], sampler.name, geometry.lattice.name, pieces, *labels)


def uncached(lattice):
    """A copy, whose tables are made for the present instruction set."""
    return latsaw.Lattice(**vars(find_lattice(lattice) if isinstance(lattice, str) else lattice))


def pivots():
    for name, length in (("fcc", 90), ("honeycomb", 46), ("hypercubic8", 30)):
        lattice = uncached(name)
        run(latsaw.count, lattice, length, sampler="pool", resumed=True)
        run(latsaw.count, lattice, 1, exact_up_to=2)
        run(latsaw.count, lattice, length + 70, sampler="pivot")
        run(latsaw.size, lattice, 70)
        run(latsaw.measure, lattice, 64, "contacts")
        # Long pieces have the most planes and the widest keys.
        run_chain(PoolSampler(), resolve(lattice), (1, 3, 300), 2)
        # Metropolis moves have stretches within a leaf and across several.
        terms = {"adsorption": 0.02} | ({} if name == "honeycomb" else {"slit": 3})
        model = latsaw.Model(lattice, terms)
        run_chain(MetropolisSampler().for_model(model), model.geometry, (150,), 300, model.terms)
    # The square lattice has diagonal lanes, and a long walk is fetched ahead.
    run(latsaw.size, uncached("square"), 17_000)


def diagonals():
    """In three dimensions, walks of middling length have a build of their own. A pair leaves it if
    one of the two is short."""
    for lattice in map(uncached, ("cubic", "diamond")):
        for keys in ({}, {"arms": 3}, {"shape": "ring"}):
            run(latsaw.size, lattice, 260, **keys)
        run(latsaw.virial, lattice, 260)
        model = latsaw.Model(lattice, {"adsorption": 0.02})
        run_chain(MetropolisSampler().for_model(model), model.geometry, (260,), 100, model.terms)
        for pieces in ((260, 300), (260, 30)):
            run_chain(registry().samplers.find("pivot"), resolve(lattice), pieces, 100)
        batch = next(latsaw.conformations(lattice, 100, independent=True, batch=9, seed=1))
        print(digest(batch.steps).hexdigest()[:16], "independent", lattice.name)


def tubes():
    """Side walls, reflections and a force along the tube, in the narrow and the wide builds."""
    for name, box in (("fcc", [3, 3]), ("hypercubic4", [3, 3, 4]), ("square", [8])):
        model = latsaw.Model(uncached(name), {"box": [*box, math.inf], "force": 0.1})
        run_chain(MetropolisSampler().for_model(model), model.geometry, (150,), 300, model.terms)
    run(latsaw.measure, uncached("cubic"), 70, "contacts", box=[math.inf, 3, 3], sampler="pivot")


def blocks():
    """In each build of the tree, and with several orientations of the pool's arms."""
    honeycombs = np.kron(np.eye(2), [[1, 0], [0.5, 0.75**0.5]])
    sites = np.array([[a, a, b, b] for a in (1, 2) for b in (1, 2)]) / 3
    in_4d = latsaw.Lattice.from_cell("in 4D", honeycombs, sites)
    for lattice in map(uncached, ("kagome", "3.12.12", in_4d)):
        run(latsaw.count, lattice, 70, sampler="pool", exact_up_to=5)
        run(latsaw.size, lattice, 96)
        run(latsaw.measure, lattice, 96, "contacts")


def enumeration():
    # The bins by contacts are fullest for the densest lattices, and those by visits in a flat slit.
    for name, length in (("fcc", 5), ("triangular", 8), ("diamond", 12)):
        run(latsaw.enumerate_walks, name, length, contact=1, bend=-50, adsorption=1, force=50)
    run(latsaw.enumerate_walks, "square", 100, slit=0, contact=1, adsorption=1)
    run(latsaw.enumerate_walks, "cubic", 10, contact="-inf")
    run(latsaw.enumerate_walks, "hcp", 5, adsorption=1)


def doubling():
    """In whole parts, and in parts that are cut for lack of memory."""
    for most_sets in (10**6, 100):
        with mock.patch("latsaw.exact.doubling.MOST_SETS", most_sets):
            for name, steps in (("cubic", 12), ("hcp", 7), ("manhattan", 16)):
                geometry = resolve(name)
                search = LengthDoubling(geometry, Weights(geometry.periodic_graph), steps)
                search.run(workers=2)
                print(digest(search.counts).hexdigest()[:16], "doubling", name, most_sets)


def growth():
    """It has a loop for each number of moves, with and without the box, sorts and long keys."""
    for name, length in (("honeycomb", 1), ("square", 700), ("cubic", 120), ("hypercubic8", 110)):
        for energies in ({}, {"force": 2, "wall": True, "bend": -1}, {"force": 2, "slit": 9}):
            run(latsaw.scan, name, length, resumed=True, **energies)
            run(latsaw.count, name, length, contact=0.1, **energies)
    run(latsaw.scan, "diamond", 40, "adsorption", contact=50)
    run(latsaw.measure, "manhattan", 50, "contacts", contact=0.2)
    run(latsaw.walks, "L", 40, 3, contact=0.2)
    run(latsaw.walks, "fcc", 12, 3, contact=0.2, adsorption="-inf")


def dense():
    """Each of its loops. Stiff and pulled walks drift far enough to fill the patch."""
    screw = latsaw.TurnEnergy(lambda a, b: a[..., 0] * b[..., 1] / 3)
    bowl = latsaw.SiteEnergy(lambda r: np.where(r[..., 0] == 2, np.inf, abs(r[..., -1]) / 8))
    for name, length in (("square", 90), ("cubic", 70), ("hypercubic8", 30), ("manhattan", 1)):
        run(latsaw.count, name, length, contact=0.3, sampler="dense", resumed=True)
    for keys in ({"bend": 3, "force": 1}, {"energies": [screw, bowl]}, {"arms": 3, "slit": 4}):
        run(latsaw.measure, "cubic", 40, "contacts", contact=0.3, sampler="dense", **keys)
    run(latsaw.walks, "kagome", 9, 2, box=[4, 4], start="any", sampler="dense")
    for name, contact in (("square", 2.5), ("fcc", 0.5)):  # cold stars regrow fragments
        run(latsaw.count, name, 14, arms=3, contact=contact, sampler="dense")


def sequences():
    """Each form of the search and of tempering. A stiff chain drifts, and so fills the patch."""
    table = {"AA": 0.6, "AB": -0.2, "BC": 0.4, "DE": 0.3}
    five = {"sequence": "(ABCDE)5", "contact": table}
    for name, keys in (
        *((name, {"sequence": "(HHP)20", "contact": 1}) for name in ("square", "cubic", "kagome")),
        ("hypercubic8", five),
        ("manhattan", {"sequence": "HH", "contact": 1}),
        ("cubic", five | {"bend": 3, "force": 1}),
        ("fcc", five | {"arms": 3, "adsorption": {"A": 0.5}}),
        ("square", five | {"box": [5, 5], "start": "any"}),
    ):
        run(latsaw.count, name, **keys, sampler="tempering", resumed=True)
        run(latsaw.measure, name, **keys, observables="contact_map", sampler="growth")
        found = latsaw.fold(name, **keys, **KEYS | {"samples": 2e5})
        print(digest(found.sites).hexdigest()[:16], "fold", name, keys)
    run(latsaw.enumerate_walks, "square", sequence="ABCDEABCD", contact=table, over="energy")
    run(latsaw.virial, "square", **five)


def own_terms():
    """Tables of sites across several bricks, several starts, and walks that overlap."""
    bowl = latsaw.SiteEnergy(lambda r: np.where(r[..., 0] == 2, np.inf, abs(r[..., -1]) / 8))
    for name, short, length in (("square", 8, 600), ("fcc", 4, 60), ("kagome", 7, 150)):
        axes = len(resolve(name).basis)
        boxed = {"box": [4] * axes, "start": "any"}
        for keys in ({"energies": bowl}, boxed, {"overlap": 0.5}, boxed | {"avoid": "bonds"}):
            steps = short if "box" in keys else length
            run(latsaw.enumerate_walks, name, short, contact=0.02, list_walks=True, **keys)
            run(latsaw.count, name, steps, contact=0.02, **keys)
            run(latsaw.measure, name, steps, "contacts", **keys)
            run(latsaw.walks, name, short, 2, **keys)
    run(latsaw.scan, "cubic", 40, energies=bowl)
    run(latsaw.size, "square", 300, overlap=0, box=[1, 1], resumed=True)


def stars_on_the_tree():
    """Arms within one leaf and across several, in each build."""
    for name, arms in (("square", 4), ("diamond", 3), ("hypercubic5", 3)):
        lattice = uncached(name)
        run(latsaw.count, lattice, 700, arms=arms, sampler="pivot", resumed=True)
        run(latsaw.count, lattice, 33, arms=arms, sampler="pool")
        run(latsaw.size, lattice, 64, arms=arms)
        run(latsaw.measure, lattice, 5, "contacts", arms=arms)
    for name, arms in (("square", 3), ("honeycomb", 1), ("fcc", 2)):
        model = latsaw.Model(uncached(name), {"arms": arms})
        for length in (7, 170):
            run_chain(HitOrMiss().for_model(model), model.geometry, (length,), 100, arms)


def other_stars():
    """Grown and enumerated, and pairs from lists of bonds."""
    for name, short, length in (("square", 3, 300), ("kagome", 3, 30), ("hypercubic8", 1, 60)):
        for keys in ({"slit": 9}, {"overlap": 0.5}, {"avoid": "bonds"}):
            keys |= {"arms": 2, "contact": 0.02}
            run(latsaw.enumerate_walks, name, short, list_walks=True, **keys)
            run(latsaw.count, name, length, resumed=True, **keys)
            run(latsaw.measure, name, length, "contacts", **keys)
        run(latsaw.scan, name, 20, arms=3)
        run(latsaw.walks, name, 9, 2, arms=3, contact=0.02)
        run(latsaw.virial, name, 20, arms=3, contact=0.02)
    run(latsaw.virial, "honeycomb", 3)


def rings_on_the_tree():
    """Within one leaf and across many, in each build."""
    for name, length in (("square", 4), ("honeycomb", 34), ("fcc", 701), ("hypercubic5", 150)):
        lattice = uncached(name)
        run(latsaw.count, lattice, length, shape="ring")
        run(latsaw.size, lattice, length, shape="ring", resumed=True)
        run(latsaw.measure, lattice, length, "contacts", shape="ring")


def other_rings():
    """Enumerated, by the dense chain and by fragments, and their knots."""
    typed = {"sequence": "(AAB)4", "contact": {"AA": 0.5}, "adsorption": {"B": 0.4}, "bend": 0.2}
    for name, keys in (("kagome", {"N": 12, "contact": 0.3}), ("square", typed)):
        run(latsaw.enumerate_walks, name, shape="ring", list_walks=True, **keys)
        run(latsaw.count, name, shape="ring", resumed=True, **keys)
        run(latsaw.measure, name, observables="contacts", shape="ring", **keys)
        print(latsaw.fold(name, shape="ring", **keys, **KEYS).energy)
    run(latsaw.measure, "cubic", 3000, "knots", shape="ring")
    corners = np.random.default_rng(1).random((400, 3))
    print([latsaw.knot(corners[:count]) for count in (*range(3, 20), 400)])


if __name__ == "__main__":
    assert all(Path(_latsaw_core.__file__).parent.samefile(folder) for folder in sys.argv[1:])
    warnings.simplefilter("ignore", latsaw.ResultWarning)  # the runs are far too short to trust
    for instruction_set in instruction_sets():
        os.environ["LATSAW_ISA"] = instruction_set
        pivots()
        diagonals()
        tubes()
        blocks()
        stars_on_the_tree()
        rings_on_the_tree()
        doubling()
    run(latsaw.measure, "cubic", 50, "height_profile", wall=True, sampler="pivot")
    latsaw.measure(
        "kagome", 1100, "form_factor", arms=2, **KEYS
    )  # no digest: sines differ by platform
    enumeration()
    growth()
    dense()
    sequences()
    own_terms()
    other_stars()
    other_rings()
