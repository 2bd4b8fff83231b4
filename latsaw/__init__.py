"""Self-avoiding walks on lattices: counts, connective constants and sizes, with honest errors."""

from latsaw.analysis.counts import CountResult
from latsaw.analysis.merging import MergeResult
from latsaw.analysis.sizes import SizeResult
from latsaw.api import check, count, enumerate_walks, load, merge, resume, size, walk, walks
from latsaw.errors import LatsawError, LatticeError
from latsaw.estimate import Estimate, Published
from latsaw.hooks import hookimpl
from latsaw.lattices.geometry import Geometry
from latsaw.lattices.lattice import Lattice
from latsaw.lattices.symmetry import GeneratedGroup, SymmetryGroup
from latsaw.planning.allocation import Allocation
from latsaw.registry import PluginWarning, register
from latsaw.running.monitor import Monitor, Progress
from latsaw.samplers.interface import Chain, Forecast, Observable, Options, Sampler, Sums
from latsaw.version import VERSION

__version__ = VERSION
__all__ = [
    "Allocation",
    "Chain",
    "CountResult",
    "Estimate",
    "Forecast",
    "GeneratedGroup",
    "Geometry",
    "LatsawError",
    "Lattice",
    "LatticeError",
    "MergeResult",
    "Monitor",
    "Observable",
    "Options",
    "PluginWarning",
    "Progress",
    "Published",
    "Sampler",
    "SizeResult",
    "Sums",
    "SymmetryGroup",
    "check",
    "count",
    "enumerate_walks",
    "hookimpl",
    "load",
    "merge",
    "register",
    "resume",
    "size",
    "walk",
    "walks",
]
