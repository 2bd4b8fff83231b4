"""Where polymers become too dense for growth. These rules of thumb only guide `sampler=auto`."""

import math

import numpy as np

from latsaw.weights.scales import typical_attraction
from latsaw.weights.tables import CONTACTS, Weights

THETA = {2: 2.03, 3: 1.35, 4: 1.15}
"""By dimension, the θ point times one less than a site's neighbours."""
COLLAPSE = {2: 2.5, 3: 15.0, 4: 30.0}
"""The share by which `contact` may exceed the θ point, times √N."""
FILLING = {2: 4.0, 3: 5.0, 4: 6.0}
"""The share of a closed box that may be filled, times √N."""
FROZEN = 4.0
"""With a stronger `contact`, the dense chain sticks sooner than growth does."""
MOST = 1.4
"""So growth is still taken where the budget would not cover the other's warm-up."""


def uniform_contact(weights: Weights) -> float:
    """The `contact` at which a uniform polymer would be about as dense."""
    if not weights.polymer.sequence:
        return weights.couplings[CONTACTS]
    shares, logs = weights.polymer.shares, weights.logs_by_types(CONTACTS).clip(0)
    return round(math.sqrt(shares @ logs @ shares * typical_attraction(weights)), 6)


def frustration(weights: Weights) -> float:
    """What a sequence adds to the variance of a tour, over N². Growth prunes the starts whose
    sticky monomers wait for partners that come later."""
    return (typical_attraction(weights) / 1.15) ** 8 if weights.polymer.sequence else 0.0


def crowding(weights: Weights, length: int) -> float:
    """About 1 where the dense chain begins to cost less: see tests/benchmarks/dense.py."""
    contact = uniform_contact(weights)
    return 0.0 if contact > FROZEN else crowding_at(contact, weights, length)


def crowding_at(contact: float, weights: Weights, length: int) -> float:
    """With another `contact` than that of the weights."""
    graph, steps = weights.graph, weights.polymer.steps(length)
    dimension = min(max(graph.space_dimension, 2), 4)
    if weights.may_overlap:
        return 0.0
    spans = [width + 1 for width in weights.widths.values() if width < math.inf]
    theta, in_globule = THETA[dimension] / max(graph.degree - 1, 1), float(steps)
    if graph.dimension - len(spans) == 1:  # in a tube it is a string of small ones
        section = math.prod(spans) if spans else graph.kinds
        in_globule = min(steps, 2 * section ** (dimension / (dimension - 1)))
    is_unravelled = weights.step_spread / 2 > (contact - theta / 2) * (graph.degree / 2 - 1)
    excess = 0 if is_unravelled else max(contact / theta - 1, 0)
    found = excess * math.sqrt(in_globule) / COLLAPSE[dimension]
    if weights.is_closed:
        cell = graph.cell_of(graph.vectors)
        a_site = math.sqrt(np.linalg.det(cell @ cell.T)) / graph.kinds
        found += min(steps * a_site / math.prod(spans), 1) * math.sqrt(steps) / FILLING[dimension]
    return min(found, MOST)


def slowing(weights: Weights, length: int) -> float:
    """How many times as much a globule costs any sampler as it does at the edge of crowding. The
    forecasts for a sequence allow for that themselves."""
    contact, steps = max(weights.couplings[CONTACTS], 0), weights.polymer.steps(length)
    found = 1 / 2 + contact**2 * (weights.graph.degree - 2) * math.sqrt(steps) / 24
    is_globule = not weights.polymer.sequence and crowding(weights, length) > 1 / 2
    return max(found, 1) if is_globule else 1.0
