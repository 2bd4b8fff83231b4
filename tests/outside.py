"""A plugin that uses every seam, written as a stranger would: with `latsaw`'s own names alone.

The run in tests/data/format-3 was made with it, so its streams and sums must stay as they are.
"""

import math

import numpy as np

import latsaw
from latsaw import keys

TURN = latsaw.Key("turn", float, 0.0, "the log of the weight of a turn", is_term=True)


def avoids_itself(geometry, steps):
    sites = geometry.sites(np.array(steps, dtype=np.uint8)).tolist()
    return len(set(map(tuple, sites))) == len(sites)


class Draws(latsaw.Chain):
    """Independent samples, which need no warm-up and leave no state."""

    def __init__(self, draw):
        self.draw = draw

    def warm_up(self):
        return True

    def sample(self, samples):
        rows = np.array([self.draw() for _ in range(samples)], dtype=float)
        return latsaw.Sums(rows.sum(axis=0), rows.T @ rows)

    def save(self):
        return {}

    def restore(self, state):
        pass


class Simple(latsaw.Sampler):
    """One piece: the mean weight of random walks, in which those that cross themselves have 0."""

    name = "simple"

    def __init__(self, turn=0.0):
        self.turn = turn

    def for_model(self, model):
        return type(self)(**model.terms)

    def rungs_offered(self):
        return latsaw.WholeWalks()

    def forecast(self, geometry, pieces, options):
        return latsaw.Forecast(10.0, 2e-5, 0.0, least_samples=8) if sum(pieces) <= 12 else None

    def observables(self, geometry, pieces):
        return {"ratio": latsaw.Observable((-1, 1), pieces[0] * math.log(geometry.coordination))}

    def start(self, geometry, pieces, options, random):
        def draw():
            steps = [random.below(geometry.coordination) for _ in range(sum(pieces))]
            weight = math.exp(self.turn) ** int(np.count_nonzero(np.diff(steps)))
            return self.sample_of(geometry, pieces, steps, weight * avoids_itself(geometry, steps))

        return Draws(draw)

    def sample_of(self, geometry, pieces, steps, weight):
        return 1, weight


class Quarters(latsaw.RungFamily):
    """Four pieces a, b, c and d, end to end: Z(a + b + c + d) / (Z(a) Z(b) Z(c) Z(d))."""

    def to(self, length, known):
        pieces = tuple((length + k) // 4 for k in range(4))
        return [latsaw.Rung(pieces, numerator=(length,), denominator=pieces)] * (length >= 4)


class Four(Simple):
    name = "four"
    for_model = latsaw.Sampler.for_model

    def rungs_offered(self):
        return Quarters()

    def observables(self, geometry, pieces):
        return {"ratio": latsaw.Observable((0, -1, 1))}

    def sample_of(self, geometry, pieces, steps, weight):
        parts = np.split(steps, np.cumsum(pieces[:-1]))
        return 1, all(avoids_itself(geometry, part) for part in parts), weight


class Ends(Simple):
    """Where walks end, along and across their first step."""

    name = "ends"

    def observables(self, geometry, pieces):
        return {}

    def named_means(self, geometry, pieces):
        return {"weight": (), "backwards": (), "backwards_squared": (), "returns": (pieces[0],)}

    def sample_of(self, geometry, pieces, steps, weight):
        vectors = geometry.steps[steps] @ geometry.basis
        returns = -vectors @ vectors[0]
        return 1, weight, weight * returns.sum(), weight * returns.sum() ** 2, *(weight * returns)


class EndsResult(latsaw.SampledResult):
    task = "ends"

    def estimates(self):
        (ends,) = self.measurements
        return {
            "backwards": ends.estimate(lambda mean: mean["backwards"] / mean["weight"]),
            "variance": ends.estimate(
                lambda mean: (
                    mean["backwards_squared"] / mean["weight"]
                    - (mean["backwards"] / mean["weight"]) ** 2
                )
            ),
            "returns": ends.estimate(lambda mean: mean["returns"] / mean["weight"]),
        }


class EndsTask(latsaw.SampledTask):
    result_type = EndsResult
    own_sampler = Ends()
    keys = (keys.LATTICE, keys.LENGTH, TURN, keys.BUDGET, keys.SAMPLES, keys.SEED, keys.JOB)
    description = "how far walks end behind their start"


class StiffResult(latsaw.CountResult):
    task = "stiff"


class StiffTask(latsaw.CountTask):
    result_type = StiffResult
    keys = (*latsaw.CountTask.keys, TURN)
    description, examples = "the sum of the weights of walks that pay for turns", ()


@latsaw.hookimpl
def latsaw_samplers():
    return [Simple(), Four()]


@latsaw.hookimpl
def latsaw_tasks():
    return [EndsTask(), StiffTask()]
