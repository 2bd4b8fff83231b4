"""Plans `task=size`."""

from latsaw.lattices.geometry import Geometry
from latsaw.planning.allocation import Uniform
from latsaw.planning.plan import Plan, Target, make_plan
from latsaw.samplers.size import SizeSampler
from latsaw.settings import Settings


def plan_size(geometry: Geometry, settings: Settings) -> Plan:
    sampler, pieces = SizeSampler(), (settings.length,)
    target = Target(sampler, pieces, 1.0, sampler.forecast(geometry, pieces, settings.options))
    return make_plan(geometry, pieces[0], [target], settings, Uniform(), settings.seconds or 0.0)
