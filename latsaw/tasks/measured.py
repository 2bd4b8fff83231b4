"""Means of observables, as `measure` and `enumerate` both show and save them."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from latsaw.estimate import ArrayEstimate, CurveEstimate, Estimate
from latsaw.observables.interface import OBSERVABLES
from latsaw.observables.sizes import ContactMap
from latsaw.report.figures import Figure, Figures, new_plot
from latsaw.report.text import with_error
from latsaw.storage.results import write_table
from latsaw.utilities.arrays import Floats
from latsaw.utilities.files import free_name

Means = Mapping[str, Any]
"""By name: an `Estimate`, a `CurveEstimate` or an `ArrayEstimate`. Only the caller knows which."""
OWN_FILES = ("table", "states", "states_by_contacts", "states_by_visits", "walks", "summary")
"""The stems that an observable's files must keep clear of."""
WIDE_RANGE = 50
"""An axis whose values are positive, and span more than this factor, is logarithmic."""
NOISE = 4
"""In standard errors."""


def with_axis(found: Estimate | ArrayEstimate, x: Any) -> Estimate | ArrayEstimate:
    """An array with one axis is a curve. With no x of its own, its entries are numbered."""
    if isinstance(found, Estimate) or found.value.ndim != 1:
        return found
    return CurveEstimate(found.value, found.error, np.array(x or range(len(found.value)), float))


def lines_of(means: Means) -> list[tuple[str, str, str]]:
    where = "in {}.csv, or in `observables`"
    return [
        (name, with_error(found), "")
        if isinstance(found, Estimate)
        else (name, f"{found.value.size} values", where.format(stem_of(name, means)))
        for name, found in means.items()
    ]


def export_arrays(means: Means, folder: Path) -> None:
    for name, found in means.items():
        if isinstance(found, ArrayEstimate):
            write_table(_rows(found), folder / f"{stem_of(name, means)}.csv")


def stem_of(name: str, means: Means) -> str:
    if name.casefold() not in OWN_FILES:
        return name
    folded = free_name(name.casefold(), {each.casefold() for each in means})
    return name + folded.removeprefix(name.casefold())


def _rows(found: ArrayEstimate) -> list[dict[str, Any]]:
    if isinstance(found, CurveEstimate):
        places = [{"x": x} for x in found.x.tolist()]
    else:
        places = [{f"i{k}": i for k, i in enumerate(at)} for at in np.ndindex(found.value.shape)]
    entries = zip(places, found.value.ravel().tolist(), found.error.ravel().tolist(), strict=True)
    return [place | {"value": value, "error": error} for place, value, error in entries]


def curve_figures(means: Means, title: str) -> Figures:
    curves = {name: each for name, each in means.items() if isinstance(each, CurveEstimate)}
    found = {
        stem_of(name, means): partial(_plot, name, each, title) for name, each in curves.items()
    }
    if isinstance(pairs := means.get(ContactMap.name), ArrayEstimate) and pairs.value.ndim == 2:
        found[ContactMap.name] = partial(_plot_contact_map, pairs.value, title)
    return found


def _plot_contact_map(chances: Floats, title: str) -> Figure:
    from matplotlib.colors import PowerNorm

    with new_plot(title, "monomer", "monomer") as (figure, axes):
        image = axes.imshow(chances, cmap="Greys", norm=PowerNorm(1 / 2), origin="lower")
        figure.colorbar(image, label="probability of a contact")
    return figure


def _is_wide(values: Floats) -> bool:
    return bool(values.size and 0 < WIDE_RANGE * values.min() < values.max())


def _plot(name: str, curve: CurveEstimate, title: str) -> Figure:
    # A histogram's bins go on far beyond the last that holds anything.
    shown = slice(2 + np.flatnonzero(curve.value)[-1] if curve.value.any() else None)
    x, value, error = curve.x[shown], curve.value[shown], curve.error[shown]
    # A point that noise has taken to 0 or below is left off, and does not decide the scales.
    is_noise = (value <= 0) & (value > -NOISE * error)
    log = "xy" if _is_wide(x) and _is_wide(value[~is_noise]) else ""
    known, label = OBSERVABLES.get(name), "one standard error" if error.any() else None
    with new_plot(title, known.x_label if known else "x", name, log) as (figure, axes):
        axes.fill_between(x, value - error, value + error, alpha=0.3, label=label)
        axes.plot(x, np.where(is_noise, np.nan, value) if log else value, ".-")
    return figure
