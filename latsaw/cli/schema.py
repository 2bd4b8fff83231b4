"""The command line's keys, and the config groups that plugins extend."""

from dataclasses import dataclass, field, fields
from importlib.resources import files
from typing import Any

from hydra.core.config_store import ConfigStore
from omegaconf import MISSING

from latsaw.registry import registry

CONFIG_PACKAGE = "latsaw_conf"


def key(meaning: str) -> Any:
    """None leaves the default to the task. Values stay as typed: the core parses them."""
    return field(default=None, metadata={"meaning": meaning})


@dataclass
class Choice:
    name: str = MISSING


@dataclass
class Config:
    task: Choice = field(
        default_factory=Choice,
        metadata={"meaning": "count (default), size, walk, enumerate, merge or check"},
    )
    lattice: Any = field(
        default_factory=dict, metadata={"meaning": "a name from the list below, or a YAML file"}
    )
    N: Any = key("steps in the walk; auto (default) gives the best μ for the budget")
    budget: Any = key("CPU time over all workers: 30s, 10min, 1.5h (default: warm-up + 10 s)")
    samples: Any = key("fixed work in place of budget, repeatable to the bit; 1e6 is about 1 s")
    precision: Any = key("stop once the statistical error of μ is this small")
    sampler: Choice = field(
        default_factory=Choice,
        metadata={"meaning": "auto (default), pivot (the paper's method) or pool (three pieces)"},
    )
    allocation: Choice = field(
        default_factory=Choice,
        metadata={"meaning": "how rungs share the time: optimal (default), floored or uniform"},
    )
    pivot_sites: Any = key("scale_free (default) or uniform")
    warm_up: Any = key("auto (default), or paper for 20 N successful pivots at any length")
    symmetry: Any = key("the group of pivots (default: the lattice's own)")
    exact_up_to: Any = key("ignore exact counts beyond this length, to test an estimate")
    exact_counts: Any = key("your own exact counts: an OEIS b-file or a two-column CSV")
    seed: Any = key("default: a fresh one, which is recorded")
    job: Any = key("tells apart runs with one seed (default: the job's number in a sweep)")
    workers: Any = key("threads (default: the cores that this process may use)")
    plots: bool | None = key("false skips the plots of a count, which take a second or two")
    resume: Any = key("a run folder to go on with; a new budget is the total")
    walks: Any = key("for task=walk: how many (default 1)")
    formats: Any = key("for task=walk: from [csv,npy,xyz,gsd,lammps] (default: the first three)")
    runs: Any = key("for task=merge: a folder to search, or [FOLDER,FOLDER]")


MEANINGS = {each.name: str(each.metadata["meaning"]) for each in fields(Config)}


def shipped_options(group: str) -> list[str]:
    entries = (files(CONFIG_PACKAGE) / group).iterdir()
    return sorted(entry.name.removesuffix(".yaml") for entry in entries)


def offer(group: str, name: str) -> str:
    """Makes a name an option of a group. Returns the option, which Hydra can always parse."""
    option = "".join(c if c.isascii() and (c.isalnum() or c in "_-") else "_" for c in name)
    if option not in shipped_options(group):
        node = {"name": name.replace("${", r"\${")}
        ConfigStore.instance().store(group=group, name=option, node=node)
    return option


def register_configs() -> None:
    ConfigStore.instance().store(name="schema", node=Config)
    for group, catalogue in registry().groups.items():
        for name in catalogue.names:
            offer(group, name)
