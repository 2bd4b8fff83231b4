"""The cores, the memory and the optional packages that this process may use."""

import importlib.util
import math
import os
import resource
from collections.abc import Iterator
from importlib.metadata import version
from pathlib import Path

import numpy as np

from latsaw.errors import LatsawError

CORES_VARIABLE = "LATSAW_CORES"
KEPT_BYTES = 2**25
CGROUPS = Path("/sys/fs/cgroup")


def _read(path: Path) -> list[str]:
    try:
        return path.read_text(encoding="ascii", errors="replace").split()
    except OSError:
        return []


def _control_groups(controller: str) -> Iterator[Path]:
    """This process's group and those above it. Containers and Slurm set their limits there."""
    for line in _read(Path("/proc/self/cgroup")):
        _, _, rest = line.partition(":")
        controllers, _, name = rest.partition(":")
        if not controllers or controller in controllers.split(","):
            group = Path(name.lstrip("/"))
            # Controllers that share a folder need not be listed in the order of its name.
            mounts = CGROUPS.glob(f"*{controller}*") if controllers else [CGROUPS]
            for mount in (m for m in mounts if m == CGROUPS or controller in m.name.split(",")):
                yield from (mount / folder for folder in (group, *group.parents))


def cores_available() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    cores = len(affinity(0)) if affinity else os.cpu_count() or 1
    for variable in (CORES_VARIABLE, "SLURM_CPUS_PER_TASK"):
        if (granted := os.environ.get(variable, "")).isdigit():
            cores = min(cores, max(1, int(granted)))
    for group in _control_groups("cpu"):
        quota = _read(group / "cpu.max") or [
            *_read(group / "cpu.cfs_quota_us"),
            *_read(group / "cpu.cfs_period_us"),
        ]
        if len(quota) == 2 and quota[0].isdigit():
            cores = min(cores, math.ceil(int(quota[0]) / int(quota[1])))
    return cores


def memory_available() -> int:
    """In bytes, beyond what the process holds already."""
    page = os.sysconf("SC_PAGE_SIZE")
    mapped, resident = (page * int(n) for n in _read(Path("/proc/self/statm"))[:2] or "00")
    limits = [page * os.sysconf("SC_PHYS_PAGES") - resident]
    for group in _control_groups("memory"):
        for word in _read(group / "memory.max") + _read(group / "memory.limit_in_bytes"):
            if word.isdigit():
                limits.append(int(word) - resident)
    for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA):
        limit, _ = resource.getrlimit(kind)
        if limit != resource.RLIM_INFINITY:
            limits.append(limit - mapped)
    return max(0, min(limits))


def keep_freed_memory() -> None:
    """Stops the C library from giving NumPy's short-lived arrays back to the system, and then
    faulting their pages in again for every batch. That can take half of all the time.

    The GNU library keeps up to twice the size of the largest block that it has had to unmap.
    """
    np.empty(KEPT_BYTES // 2, np.uint8)


def require(package: str, purpose: str) -> None:
    if importlib.util.find_spec(package) is None:
        raise LatsawError(f"{purpose} needs the package {package}. Run: pip install {package}")


def launcher_command(launcher: str) -> str:
    """It names the installed Hydra, which the newest launcher would otherwise replace."""
    engine = {"joblib": "joblib>=1.5", "submitit": "submitit>=1.5.4"}[launcher]
    return f"pip install hydra-{launcher}-launcher '{engine}' hydra-core=={version('hydra-core')}"
