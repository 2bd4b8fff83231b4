"""What a user may have meant by a key that does not exist."""

import re
from collections.abc import Iterable

SYNONYMS = {
    "N": "length len steps nsteps n_steps num_steps walk_length monomers",
    "budget": "time seconds runtime cpu_time walltime",
    "lattice": "d dim dimension dimensions grid",
    "precision": "error tolerance accuracy",
    "samples": "iterations nsamples n_samples num_samples",
    "seed": "random_seed rng_seed random_state",
    "workers": "threads cores cpus n_jobs nproc",
}
PHYSICS = """adsorption attraction bend bending beta boundary box closed confinement contact
contacts coupling density directed energy eps epsilon field force fugacity interaction j kappa kbt
kt periodic persistence polygon pressure ring slit solvent stiffness surface t temp temperature
theta wall walls weight"""
LABELS = ("run", "rep", "set", "exp")
"""Common labels that happen to be spelt much like a key."""


def advice_on(name: str, known: Iterable[str], closeness: float = 0.8) -> str | None:
    """None for a name that resembles neither a known key nor any physics."""
    import difflib  # only a mistake needs it

    by_case, word = {key.lower(): key for key in known}, name.lower().replace("-", "_")
    meant = [key for key, others in SYNONYMS.items() if word in others.split()]
    if word in by_case or (meant and meant[0].lower() in by_case):
        return f"Did you mean '{by_case.get(word) or meant[0]}'?"
    physics = PHYSICS.split()
    parts = re.split(r"[_\d]+", word)
    words = [word, *(part for part in parts if len(part) > 2), *["t"] * name.startswith("T_")]
    if any(difflib.get_close_matches(each, physics, 1, 0.9) for each in words):
        return "These walks all have the same weight: they feel no energy, wall or force."
    close = difflib.get_close_matches(word, by_case, 1, closeness)
    return f"Did you mean '{by_case[close[0]]}'?" if close and word not in LABELS else None
