"""A short run through every part of the kernel, for `make sanitize`.

Usage: exercise_kernel.py FOLDER, where the folder holds the sanitized extension.
"""

import os
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, sys.argv[1])

import _latsaw_core
import numpy as np

import latsaw
from latsaw.kernel import Random, instruction_sets
from latsaw.lattices.resolve import find_lattice, resolve
from latsaw.model.model import Model
from latsaw.samplers.interface import Options
from latsaw.samplers.metropolis.sampler import MetropolisSampler
from latsaw.samplers.pool import PoolSampler

assert Path(_latsaw_core.__file__).parent.samefile(sys.argv[1])
for instruction_set in instruction_sets():
    os.environ["LATSAW_ISA"] = instruction_set
    for name, length in (("fcc", 90), ("honeycomb", 46), ("hypercubic8", 30)):
        lattice = latsaw.Lattice(**vars(find_lattice(name)))  # its tables are not cached
        keys = {"samples": 1, "seed": 1, "workers": 2}
        with tempfile.TemporaryDirectory() as folder:
            latsaw.count(lattice, length, sampler="pool", folder=folder, plots=False, **keys)
            latsaw.resume(folder, plots=False)
        latsaw.count(lattice, 1, exact_up_to=2, **keys)
        latsaw.count(lattice, length + 70, sampler="pivot", **keys)
        latsaw.size(lattice, 70, **keys)
        latsaw.measure(lattice, 64, "contacts", **keys)
        # Long pieces have the most planes and the widest keys.
        random = Random(np.random.SeedSequence(1))
        chain = PoolSampler().start(resolve(lattice), (1, 3, 300), Options(), random)
        while not chain.warm_up():
            pass
        chain.sample(2)
        # Metropolis moves have stretches within a leaf and across several.
        model = Model(lattice, {"adsorption": 0.02} | ({} if name == "honeycomb" else {"slit": 3}))
        chain = (
            MetropolisSampler().for_model(model).start(model.geometry, (150,), Options(), random)
        )
        while not chain.warm_up():
            pass
        chain.sample(300)
    # Blocks of steps, in each build of the tree, with several orientations of the pool's arms.
    honeycombs = np.kron(np.eye(2), [[1, 0], [0.5, 0.75**0.5]])
    sites = np.array([[a, a, b, b] for a in (1, 2) for b in (1, 2)]) / 3
    in_4d = latsaw.Lattice.from_cell("in 4D", honeycombs, sites)
    for known in (find_lattice("kagome"), find_lattice("3.12.12"), in_4d):
        lattice = latsaw.Lattice(**vars(known))
        latsaw.count(lattice, 70, sampler="pool", exact_up_to=5, **keys)
        latsaw.size(lattice, 96, **keys)
        latsaw.measure(lattice, 96, "contacts", **keys)
    # The square lattice has diagonal lanes, and a long walk is fetched ahead.
    latsaw.size(latsaw.Lattice(**vars(find_lattice("square"))), 17_000, **keys)
# The bins by contacts are fullest for the densest lattices, and those by visits in a flat slit.
for name, length in (("fcc", 5), ("triangular", 8), ("diamond", 12)):
    latsaw.enumerate_walks(name, length, contact=1, bend=-50, adsorption=1, force=50)
latsaw.enumerate_walks("square", 100, slit=0, contact=1, adsorption=1)
latsaw.enumerate_walks("cubic", 10, contact="-inf")
# Growth has a loop for each number of moves, with and without the box, sorts and long keys.
for name, length in (("honeycomb", 1), ("square", 700), ("cubic", 120), ("hypercubic8", 110)):
    for energies in ({}, {"force": 2, "wall": True, "bend": -1}, {"force": 2, "slit": 9}):
        with tempfile.TemporaryDirectory() as folder:
            latsaw.scan(name, length, folder=folder, plots=False, **energies, **keys)
            latsaw.resume(folder, plots=False)
        latsaw.count(name, length, contact=0.1, **energies, **keys)
latsaw.scan("diamond", 40, "adsorption", contact=50, **keys)
latsaw.measure("manhattan", 50, "contacts", contact=0.2, **keys)
latsaw.measure("cubic", 50, "height_profile", wall=True, sampler="pivot", **keys)
latsaw.walks("L", 40, 3, contact=0.2)
latsaw.enumerate_walks("hcp", 5, adsorption=1)
latsaw.walks("fcc", 12, 3, contact=0.2, adsorption="-inf")
print("The sanitizers found nothing.")
