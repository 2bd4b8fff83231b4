"""A picture of a walk, with each arm coloured from its first step to its last, or by type."""

import numpy as np

from latsaw.polymer import HP
from latsaw.report.figures import Axes, Figure, new_figure
from latsaw.tasks.walk.result import WalkResult
from latsaw.utilities.arrays import Floats

MOST_SEGMENTS = 60_000
"""A longer walk's steps are far below a pixel, so it is drawn through every k-th site."""
MOST_BEADS = 1000
"""A longer sequence colours its bonds. The first bead has a white dot."""
VIEW = (0.45, 0.35)
"""Turns about the vertical and the horizontal, in radians, so that no axis hides another."""


def _seen(positions: Floats, is_upright: bool) -> Floats:
    """As across, up and toward the eye. Above three dimensions, the three widest directions.

    An upright walk is seen from the side, so that up is its height and a wall is a line.
    """
    if positions.shape[1] == 2:
        return np.pad(positions, ((0, 0), (0, 1)))
    if is_upright:
        cos, sin = np.cos(VIEW[0]), np.sin(VIEW[0])
        across, toward = (positions[:, :2] @ [[cos, -sin], [sin, cos]]).T
        return np.column_stack([across, positions[:, -1], toward])
    positions = positions - positions.mean(axis=0)
    if positions.shape[1] > 3 or len(positions) > 2000:
        positions = positions @ np.linalg.eigh(positions.T @ positions)[1][:, :-4:-1]
    (cos_a, cos_b), (sin_a, sin_b) = np.cos(VIEW), np.sin(VIEW)
    about_vertical = np.array([[cos_a, 0, -sin_a], [0, 1, 0], [sin_a, 0, cos_a]])
    about_horizontal = np.array([[1, 0, 0], [0, cos_b, sin_b], [0, -sin_b, cos_b]])
    return np.asarray(positions @ about_vertical @ about_horizontal)


def _palette(letters: str) -> Floats:
    """A colour for each letter. H is dark and P is light, as is the custom."""
    from matplotlib import colormaps
    from matplotlib.colors import to_rgba_array

    if {*letters} <= HP:
        return to_rgba_array([{"H": "crimson", "P": "lightskyblue"}[each] for each in letters])
    strong_first = colormaps["tab20"](np.r_[0:20:2, 1:20:2])
    return np.vstack([strong_first, colormaps["Dark2"](np.arange(6))])[: len(letters)]


def _draw_beads(axes: Axes, points: Floats, colours: Floats, width: float) -> None:
    order = np.argsort(points[:, 2], kind="stable")
    axes.scatter(
        points[order, 0], points[order, 1], width**2, colours[order], edgecolors="black", zorder=3
    )


def _shaded(colours: Floats, depth: Floats, darkest: float) -> Floats:
    """What is far is darker, which gives the eye its depth."""
    if len(depth) and np.ptp(depth) > 0:
        colours[:, :3] *= (darkest + (1 - darkest) * (depth - depth.min()) / np.ptp(depth))[:, None]
    return colours


def plot_walk(result: WalkResult, remark: str = "") -> "Figure":
    from matplotlib import colormaps
    from matplotlib.collections import LineCollection

    weights, polymer = result.model.weights, result.model.polymer
    sites, stride = result.cartesian(), -(-polymer.steps(result.N) // MOST_SEGMENTS) or 1
    strands = [np.append(each[:-1:stride], each[-1]) for each in polymer.strands(result.N)]
    points = _seen(sites[np.concatenate(strands)], weights.has_heights or bool(weights.sides))
    lines = np.split(points, np.cumsum([len(each) for each in strands[:-1]], dtype=int))
    segments = np.vstack([np.stack([each[:-1], each[1:]], axis=1) for each in lines])
    colours = colormaps["turbo"](np.tile(np.linspace(0.05, 0.95, len(lines[0]) - 1), len(lines)))
    has_beads = 0 < len(polymer.sequence) <= MOST_BEADS
    if polymer.sequence:
        palette, types = _palette(polymer.letters), result.types
        colours = palette[np.concatenate([types[each[1:]] for each in strands])]
        colours[:, :3] = 0.7 if has_beads else colours[:, :3]
    depth = segments[:, :, 2].mean(axis=1)
    colours, order = _shaded(colours, depth, 0.5), np.argsort(depth, kind="stable")
    width, height = np.ptp(points[:, :2], axis=0) + 1
    line_width = np.clip(170 / max(width, height), 0.55, 6)

    with new_figure(9, 0.5 + 9 * float(np.clip(height / width, 0.4, 1))) as figure:
        axes = figure.subplots()
        drawn = LineCollection(
            list(segments[order, :, :2]), colors=colours[order], lw=line_width, capstyle="round"
        )
        axes.add_collection(drawn)
        ends = np.array([points[0], *(each[-1] for each in lines)])
        if has_beads:
            own = _shaded(palette[types[np.concatenate(strands)]], points[:, 2], 0.7)
            _draw_beads(axes, points, own, min(150 / max(width, height), 30))
            axes.plot(*points[0, :2], ".", color="white", zorder=4)
        else:
            axes.plot(*ends[:, :2].T, "o", color="black", markersize=2 + 1.5 * line_width)
        if polymer.sequence:
            for letter, colour in zip(polymer.letters, palette, strict=True):
                axes.plot([], [], "o", color=colour, label=letter)
            figure.legend(loc="outside lower center", ncols=13, frameon=False, markerscale=2)
        for level in (0, weights.slit) if weights.has_wall else ():
            if abs(level - sites[0, -1]) < 3 * max(
                width, height
            ):  # a far wall would shrink the walk to a dot
                axes.axhline(level, color="grey", linewidth=1, zorder=0)
        for level in (0, weights.sides[0]) if sites.shape[1] == 2 and weights.sides else ():
            if abs(level - sites[0, 0]) < 3 * max(width, height):
                axes.axvline(level, color="grey", linewidth=1, zorder=0)
        axes.set_aspect("equal")
        axes.set_axis_off()
        axes.set_title(f"{result.model.name}, N = {result.N:,}\n{remark}".strip(), wrap=True)
    return figure
