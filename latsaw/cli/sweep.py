"""What happens before a sweep's first job."""

import os
from pathlib import Path
from typing import Any, ClassVar

from hydra.experimental.callback import Callback
from omegaconf import DictConfig, flag_override

from latsaw.machine import CORES_VARIABLE, cores_available


class SweepStart(Callback):
    """Hydra skips its end-of-sweep callback after a failure, so `main` writes the summary."""

    folder: ClassVar[Path | None] = None

    def on_multirun_start(self, config: DictConfig, **kwargs: Any) -> None:
        SweepStart.folder = Path(config.hydra.sweep.dir)
        with flag_override(config.hydra, "readonly", False):
            _share_cores(config)


def _share_cores(config: DictConfig) -> None:
    """Where jobs run side by side on this machine, jobs times workers stays within its cores."""
    hydra, cores = config.hydra, cores_available()
    workers = int(config.workers) if str(config.workers).isdigit() else None
    at_once = max(1, cores // (workers or 1))
    if hydra.launcher._target_.endswith("JoblibLauncher"):
        if hydra.launcher.n_jobs > 0:
            at_once = hydra.launcher.n_jobs
        hydra.launcher.n_jobs = at_once
    elif hydra.launcher._target_.endswith("LocalLauncher"):
        at_once = hydra.sweeper.max_batch_size = hydra.sweeper.max_batch_size or at_once
    else:
        return
    os.environ[CORES_VARIABLE] = str(max(1, cores // at_once))  # the jobs inherit it
