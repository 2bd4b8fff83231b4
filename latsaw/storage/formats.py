"""Settings, plans and measurements as plain data, and the numbers of their formats.

A file gets the lowest number that can hold it, so that earlier releases still read what they can.
Results of format 2 and checkpoints of format 3 may have the fields in `EXTENSIONS`. The formats
before them have none, and leave a rung's relation to be told from its pieces. Rungs that form no
ladder need format 2 as well. Results of format 3 and checkpoints of format 4 may also have
energies, walls, tours and observables of walks, and lattices with a cell or with one-way steps.
Results of format 4 and checkpoints of format 5 may also have a cell with a vacuum. Results of
format 5 and checkpoints of format 6 may also have the other terms of `keys.MODEL`, rungs with the
fields in `OF_SHAPES`, the samplers in `LATEST_SAMPLERS`, and a chain's findings.
"""

import base64
import zlib
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from latsaw.inputs.description import stored_lattice
from latsaw.keys import DENSE, ENERGIES, MIXTURE, MODEL, OWN_ENERGIES, TEMPERING, Key
from latsaw.model.compiled import Compiled
from latsaw.planning.plan import Assignment
from latsaw.rung import Pieces, Rung, ThreePieces, TwoPieces
from latsaw.running.measurement import Measurement, TourMeasurement, measurement_of
from latsaw.settings import Settings, storable
from latsaw.statistics.chains import ChainRecord, Spread
from latsaw.statistics.functions import Observable, width_of
from latsaw.statistics.tours import TourRecord

RESULT_FORMAT = 5
CHECKPOINT_FORMAT = 6
LOOSE_RUNGS_FORMAT = 2
EXTENSIONS = frozenset({"terms", "relation", "means", "total_budget"})
OF_SHAPES = ("linear_factors", "is_linear")
NEWEST_SAMPLERS = ("growth", "flat_growth", "metropolis", "measured")
"""The first words of their names."""
LATEST_SAMPLERS = (DENSE, MIXTURE, TEMPERING, "annealing")
"""Those that came after them, by any word of their names."""

Data = Mapping[str, Any]


def lowest_format(newest: int, records: Iterable[Data]) -> int:
    return newest - min(map(_age, records), default=4)


def _age(record: Data) -> int:
    """How many formats before the newest one could hold it too."""
    if any(key.is_optional and key.name in record.get("terms", ()) for key in MODEL):
        return 0
    if {*LATEST_SAMPLERS} & {*str(record.get("sampler")).split()}:
        return 0
    described = (record, record.get("lattice"), record.get("lattice_data"))
    lattices = [each for each in described if isinstance(each, Mapping)]
    if any(
        {"cell", "bonds"} <= each.keys() and stored_lattice(each).has_vacuum for each in lattices
    ):
        return 1
    has_energies = any(key.name in record.get("terms", ()) for key in ENERGIES)
    chains = record.get("chains", ()) if "observables" in record else ()
    has_tours = any("packed" in each for each in chains)
    if has_energies or has_tours or str(record.get("sampler")).split(" ")[0] in NEWEST_SAMPLERS:
        return 2
    if any({"cell", "directed"} & each.keys() for each in lattices):
        return 2
    return 3 if EXTENSIONS & record.keys() else 4


def settings_data(settings: Settings) -> dict[str, Any]:
    unset = {n for n, key in settings.keys.items() if key.is_optional and settings[key] is None}
    kept = {name: value for name, value in settings.values.items() if name not in unset}
    return {"task": settings.task} | storable(kept)


def terms_data(terms: Data) -> dict[str, Any]:
    own = terms.get(OWN_ENERGIES.name)
    tables = {"energy_tables": own.tables} if isinstance(own, Compiled) else {}
    return {"terms": storable(terms), **tables} if terms else {}


def terms_from(data: Data, keys: Iterable[Key[Any]]) -> dict[str, Any]:
    known, stored = {key.name: key for key in keys}, dict(data.get("terms", {}))
    if "energy_tables" not in data:
        return {name: known[name].read(value) for name, value in stored.items()}
    own = Compiled.stored(stored.pop(OWN_ENERGIES.name), data["energy_tables"])
    # The plugin of an energy is not needed to read its results.
    return {OWN_ENERGIES.name: own} | {
        name: known[name].read(value) if name in known else _hashable(value)
        for name, value in stored.items()
    }


def _hashable(value: Any) -> Any:
    return tuple(map(_hashable, value)) if isinstance(value, list) else value


def _implied_rung(pieces: Pieces) -> Rung:
    """The migration of files with no `relation`. These were the only rungs that there were."""
    match pieces:
        case first, second:
            return TwoPieces.rung(first, second)
        case arm, middle, other_arm:
            return ThreePieces.rung(arm, middle, other_arm)
    return Rung(pieces)


def _rung_data(rung: Rung) -> dict[str, Any]:
    try:
        if rung == _implied_rung(rung.pieces):
            return {"pieces": rung.pieces}
    except ValueError:  # these pieces imply no rung
        pass
    relation = {"numerator": rung.numerator, "denominator": rung.denominator}
    of_shapes = {name: value for name in OF_SHAPES if (value := getattr(rung, name))}
    return {"pieces": rung.pieces, "relation": relation, **of_shapes}


def _rung_from(data: Data) -> Rung:
    pieces = tuple(map(int, data["pieces"]))
    if "relation" not in data:
        return _implied_rung(pieces)
    return Rung(
        pieces,
        **{side: tuple(map(int, each)) for side, each in data["relation"].items()},
        linear_factors=tuple((int(n), int(power)) for n, power in data.get("linear_factors", ())),
        is_linear=bool(data.get("is_linear")),
    )


def assignment_data(assignment: Assignment) -> dict[str, Any]:
    fields = {name: value for name, value in vars(assignment).items() if value is not None}
    return _rung_data(fields.pop("rung")) | fields


def assignment_from(data: Data) -> Assignment:
    made = Assignment(
        sampler=str(data["sampler"]),
        rung=_rung_from(data),
        weight=float(data["weight"]),
        chains=int(data["chains"]),
        block=int(data["block"]),
        sample_seconds=float(data["sample_seconds"]),
        warm_up_seconds=float(data["warm_up_seconds"]),
        share=float(data["share"]) if "share" in data else None,
    )
    if min(made.chains, made.block, made.sample_seconds, made.share or 1) <= 0:
        raise ValueError("a stored plan is malformed")
    return made


def measurement_data(measurement: Measurement) -> dict[str, Any]:
    chains = measurement.records if isinstance(measurement, TourMeasurement) else measurement.chains
    return {
        "sampler": measurement.sampler,
        **_rung_data(measurement.rung),
        "observables": measurement.observables,
        # A list, since the order of the means is that of the sums.
        **({"means": list(measurement.means.items())} if measurement.means else {}),
        **({"axes": measurement.axes} if measurement.axes else {}),
        "chains": [_chain_data(chain) for chain in chains],
    }


def _chain_data(chain: ChainRecord) -> dict[str, Any]:
    if not isinstance(chain, TourRecord):
        optional = ("batches", "findings")
        return {name: value for name, value in vars(chain).items() if name not in optional or value}
    # Tours have too many sums to spell out. These are little-endian doubles, with the powers first.
    numbers = np.vstack([chain.powers, chain.batches]).astype("<f8")
    packed = base64.b64encode(zlib.compress(numbers.tobytes(), 1)).decode()
    return _chain_fields(vars(chain)) | {
        "tours": round(chain.sums[0]),
        "width": len(chain.powers),
        "packed": packed,
    }


def measurement_from(data: Data) -> Measurement:
    made = measurement_of(
        sampler=str(data["sampler"]),
        rung=_rung_from(data),
        observables={
            name: Observable(tuple(map(int, each["powers"])), float(each["log_scale"]))
            for name, each in data["observables"].items()
        },
        means={str(name): tuple(map(int, shape)) for name, shape in data.get("means", ())},
        axes={str(name): tuple(map(float, x)) for name, x in data.get("axes", {}).items()},
        chains=tuple(map(_chain_from, data["chains"])),
    )
    widths = {len(row) for chain in made.chains for row in (chain.sums, *chain.batches)}
    if len(set(map(type, made.chains))) > 1:
        raise ValueError("stored chains are of two kinds")
    if made.means and widths != {width_of(made.means)}:
        raise ValueError("stored batches do not match their names")
    return made


def _chain_fields(data: Data) -> dict[str, Any]:
    return {
        "stream": str(data["stream"]),
        "samples": int(data["samples"]),
        "cpu_seconds": float(data["cpu_seconds"]),
        "warm_up_seconds": float(data["warm_up_seconds"]),
    }


def _chain_from(data: Data) -> ChainRecord:
    if "packed" in data:
        try:
            content = zlib.decompress(base64.b64decode(data["packed"]))
        except zlib.error as error:
            raise ValueError(error) from None
        numbers = np.frombuffer(content, "<f8").reshape(-1, int(data["width"]))
        if not np.isfinite(numbers).all():
            raise ValueError("stored tours are not all numbers")
        return TourRecord.of(numbers[1:], numbers[0].astype(np.int64), **_chain_fields(data))
    return ChainRecord(
        **_chain_fields(data),
        sums=tuple(map(float, data["sums"])),
        spreads={
            name: Spread(**{key: float(value) for key, value in spread.items()})
            for name, spread in data["spreads"].items()
        },
        batches=tuple(tuple(map(float, row)) for row in data.get("batches", ())),
        findings=data.get("findings"),
    )
