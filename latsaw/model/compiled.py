"""What stands for users' own terms in a model, so that a stored result needs none of their code.

A function is known by its values. Those of a site energy are taken at *probes*: every site within
some distance of the start, and sites at random out to far beyond.
"""

import copy
import hashlib
import json
from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import Any, Self

import numpy as np

from latsaw.errors import EnergyError, LatsawError
from latsaw.keys import OWN_ENERGIES
from latsaw.model.terms import TERMS, Term, own_terms
from latsaw.utilities.arrays import Floats
from latsaw.utilities.code import GIVEN, Code, missing, name_of
from latsaw.weights.starts import periods_across_and_along, tidied
from latsaw.weights.tables import SITES, SiteLogs, Weights

NEAR_PROBES, FAR_PROBES = 2**17, 2**15
FARTHEST_PROBE = 2**13
"""In cells of the lattice."""


class Compiled(str):
    """The names of the terms and a digest of their values, as `trap+kink#1a2b3c4d5e`."""

    tables: Mapping[str, Any]
    """The `Weights.tables` that they changed, which results store."""
    site_logs: Sequence[SiteLogs] = ()
    used: Sequence[str] = ()
    key_names: Sequence[str] = ()

    @classmethod
    def stored(cls, text: str, tables: Mapping[str, Any]) -> Self:
        made = cls(text)
        made.tables = tables
        return made

    def __reduce__(self) -> tuple[Any, ...]:
        return Compiled.stored, (str.__str__(self)[:], self.tables)

    def add_to(self, weights: Weights) -> None:
        weights.tables = self.tables
        weights.site_logs += self.site_logs
        weights.used += self.used


def with_own_compiled(terms: Mapping[str, Any], weights: Weights) -> dict[str, Hashable]:
    """`weights` has the built-in terms, and is used up."""
    listed = [_term_for(each) for each in OWN_ENERGIES.read(terms.get(OWN_ENERGIES.name)) or ()]
    keyed = [term for term in own_terms() if any(key.name in terms for key in term.keys)]
    chosen = sorted([*listed, *(t for t in keyed if t not in listed)], key=lambda term: term.name)
    before, used, values = weights.tables, len(weights.used), dict[str, Any]()
    for term in chosen:
        own = {key.name: key.read(terms.get(key.name)) for key in term.keys}
        term.add_to(weights, own)
        values |= own if term in own_terms() else {}

    digest = hashlib.sha256()
    if SITES in weights.used:
        _refuse_uneven_cells(weights)
        for distance, logs in _probed(weights):
            digest.update(_rounded(logs))
            weights.wells.append((distance, float(logs.max(initial=-np.inf))))
    changed = {name: table for name, table in weights.tables.items() if table != before.get(name)}
    for name in sorted(changed.keys() - {"wells"}):
        digest.update(json.dumps(name).encode() + _rounded(np.array(changed[name], float)))
    names = "+".join(term.name for term in chosen)
    made = Compiled.stored(f"{names}#{digest.hexdigest()[:10]}", changed)
    made.site_logs, made.used, made.key_names = weights.site_logs, weights.used[used:], [*values]
    return {**terms, **{n: v for n, v in values.items() if v is not None}, OWN_ENERGIES.name: made}


def _term_for(stored: str) -> Term:
    if not isinstance(stored, Code):
        if stored.endswith(GIVEN):
            raise missing("energy", OWN_ENERGIES.name, stored)
        if (term := TERMS.get(stored)) in own_terms():
            return term
        if term:
            raise LatsawError(f"{stored} is a key of its own. Write {term.name}=VALUE.")
        known = "".join(f"{each.name}, " for each in own_terms())
        raise LatsawError(f"Unknown energy '{stored}'. Give {known}FILE.py:NAME or an object.")
    if not isinstance(term := stored.item, Term):
        raise EnergyError(
            f"'{name_of(stored)}' is not an energy. Wrap a function in latsaw.SiteEnergy, "
            "latsaw.StepEnergy or latsaw.TurnEnergy."
        )
    if term.name != name_of(stored):
        term = copy.copy(term)
        term.name = name_of(stored)
    return term


def _rounded(logs: Floats) -> bytes:
    """Processors differ in the last bits of a function such as exp."""
    return np.where(abs(logs) < 1e-9, 0, logs).astype("<f4").tobytes()


def _probed(weights: Weights) -> Iterator[tuple[float, Floats]]:
    """Shell by shell, its outer radius and the logs there. A function may fail where no walk can
    go, as one that reads an array does. Where one can, the sampler will say so."""
    graph, kinds, positions = weights.graph, *weights.first_sites[:2]
    cell, sites = graph.cell_of(graph.vectors), graph.at_kinds(graph.vectors)
    half = max(int((NEAR_PROBES / graph.kinds) ** (1 / len(cell)) - 1) // 2, 0)
    near = np.indices([2 * half + 1] * len(cell)).reshape(len(cell), -1).T - half
    # The bits of PCG64 are fixed for good, unlike those of NumPy's distributions.
    bits = np.random.PCG64(0).random_raw((FAR_PROBES // graph.kinds + 1, len(cell) + 1))
    scales = np.maximum(FARTHEST_PROBE >> (bits[:, :1] % 13).astype(np.int64), half + 1)
    far = (bits[:, 1:] >> 8).astype(np.int64) % (2 * scales + 1) - scales
    middle = np.linalg.norm(positions - positions.mean(axis=0), axis=1).round(6).argmin()
    offsets = (np.vstack([near, far]) @ cell)[:, None] + sites - sites[kinds[middle]]
    offsets = offsets.reshape(-1, sites.shape[1])
    shells = np.ceil(np.log2((offsets**2).sum(axis=1) + 1) - 1e-6).astype(np.int8)
    probes = tidied(offsets + positions[middle])
    for shell in np.unique(shells).tolist():
        try:
            logs = weights.logs_at(probes[shells == shell])
        except EnergyError:
            logs = _where_sound(weights, probes[shells == shell], calls=32)
        yield 2 ** (shell / 2), logs


def _where_sound(weights: Weights, positions: Floats, calls: int) -> Floats:
    """With -inf for the groups of sites at which a function fails."""
    try:
        return weights.logs_at(positions)
    except EnergyError:
        if calls < 2 or len(positions) < 2:
            return np.full(len(positions), -np.inf)
    halves = np.array_split(positions, 2)
    return np.concatenate([_where_sound(weights, half, calls // 2) for half in halves])


def _refuse_uneven_cells(weights: Weights) -> None:
    """`start=any` takes one cell along the open axes, so all must be alike."""
    if not weights.starts_anywhere:
        return
    positions = weights.first_sites.positions
    logs = weights.logs_at(positions)
    for period in periods_across_and_along(weights.graph, list(weights.widths))[1]:
        for times in (1, -1, 2, 3, 7, -19, 101, -1009):
            if not np.allclose(logs, weights.logs_at(tidied(positions + times * period))):
                raise LatsawError(
                    "start=any takes one cell along the open axes, but the site energies change "
                    "along them. Close those axes with box, or give one start."
                )
