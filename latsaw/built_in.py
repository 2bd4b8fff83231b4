"""The plugins inside the package. Their order is that of `--help`, and of `sampler=auto`."""

from latsaw.lattices import cubic, symmetry
from latsaw.observables import curves, sizes
from latsaw.planning import allocation
from latsaw.registry import BUILT_IN
from latsaw.samplers import pivot, pool
from latsaw.samplers.growth import sampler as growth
from latsaw.tasks import check, count, enumeration, measure, merge, scan, size, walk

BUILT_IN.extend([cubic, symmetry, allocation, pivot, pool, growth, sizes, curves])
BUILT_IN.extend([count, size, measure, walk, scan, enumeration, merge, check])  # the default first
