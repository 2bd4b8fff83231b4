"""The plugins inside the package. Their order is that of `--help`, and of `sampler=auto`."""

from latsaw.lattices import cubic, symmetry
from latsaw.planning import allocation
from latsaw.registry import BUILT_IN
from latsaw.samplers import pivot, pool
from latsaw.samplers.growth import sampler as growth
from latsaw.tasks import check, count, enumeration, merge, scan, size, walk

BUILT_IN.extend([cubic, symmetry, allocation, pivot, pool, growth])
BUILT_IN.extend([count, size, walk, scan, enumeration, merge, check])  # the first is the default
