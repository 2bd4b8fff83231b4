"""The cells of the plane lattices that a turn of 60° leaves as they are."""

import cmath

Point = tuple[float, float]
TURN = cmath.rect(1, cmath.pi / 3)


def sixfold_cell(vector: Point, points: list[Point]) -> tuple[list[Point], list[Point]]:
    """The cell of a vector and its turn, with a site at all six turns of each Cartesian point."""
    first = complex(*vector)
    second = first * TURN
    turned = [complex(*point) / first * TURN**times for point in points for times in range(6)]
    sites = [(z.real - z.imag * TURN.real / TURN.imag, z.imag / TURN.imag) for z in turned]
    return [vector, (second.real, second.imag)], sites
