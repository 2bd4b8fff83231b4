"""The text of --help."""

import textwrap

from latsaw.cli.schema import MEANINGS, shipped_options
from latsaw.registry import registry
from latsaw.version import VERSION

INTRODUCTION = f"""\
latsaw {VERSION}: self-avoiding walks on lattices.

Estimates the number of walks c_N and the connective constant μ, with honest errors.
It also measures the size of walks, draws and exports them, and counts them exactly.

Usage: latsaw [-m] KEY=VALUE ...        (-m sweeps over lists such as N=73,147)
"""

EXAMPLES = """\
Examples:
  latsaw lattice=cubic N=73                      c_73, in a few seconds
  latsaw lattice=fcc budget=10min                the best μ for ten CPU minutes
  latsaw N=30 exact_up_to=12                     an estimate to test against the exact c_30
  latsaw -m N=73,147 allocation=optimal,uniform  a sweep, with a summary
  latsaw task=size lattice=square N=1000         the mean squared size of walks
  latsaw task=walk N=1e6                         a picture of a walk, and its sites
  latsaw task=check lattice=mine.yaml            whether your own lattice is sound
  latsaw resume=FOLDER budget=1h                 extend a run to an hour in all
  latsaw task=merge runs=FOLDER                  combine every run below a folder

Results go to a new folder under outputs/, or to hydra.run.dir=FOLDER.
--hydra-help lists Hydra's own flags."""


def help_text() -> str:
    found = registry()
    keys = [f"  {key:<13} {meaning}" for key, meaning in MEANINGS.items()]
    lattices = [f"  {each.name:<13} {each.description}".rstrip() for each in found.lattices.items]
    names = {
        "Samplers": ["auto", *found.samplers.names],
        "Allocations": found.allocations.names,
        "Symmetries": found.symmetry_groups.names,
        "Experiments": [f"experiment={name}" for name in shipped_options("experiment")],
    }
    lists = [
        textwrap.fill(f"{title + ':':<13}{', '.join(items)}", 96, subsequent_indent=" " * 13)
        for title, items in names.items()
    ]
    return "\n".join(
        [INTRODUCTION, "Keys:", *keys, "", "Lattices:", *lattices, "", *lists, "", EXAMPLES]
    )
