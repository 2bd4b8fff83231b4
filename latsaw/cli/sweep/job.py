"""One job of a sweep, under any launcher."""

import os
import signal
from pathlib import Path
from typing import Any

from hydra.core.hydra_config import HydraConfig
from omegaconf import DictConfig

from latsaw.cli import folders
from latsaw.cli.arguments import as_typed
from latsaw.cli.command_job import CommandJob, given_keys
from latsaw.cli.messages import print_error
from latsaw.cli.signals import Stopped, handling
from latsaw.cli.sweep.launch import DONE, FAILED, RUNNING, UNFINISHED, JobReport, Launch
from latsaw.cli.sweep.launchers import Launcher, fail_submitit_job, requeue
from latsaw.errors import LatsawError
from latsaw.keys import JOB, PLOTS
from latsaw.report.text import plain_console
from latsaw.storage.checkpoint import CHECKPOINT_FILE
from latsaw.storage.folder import FolderInUse
from latsaw.storage.results import RESULT_FILE, plain
from latsaw.tasks.result import Result
from latsaw.tasks.resuming import RESUME, unfinished_task
from latsaw.tasks.sampling import adjustable


class SweepJob(CommandJob):
    """Whatever becomes of it, the other jobs go on, and the summary reports it."""

    is_in_sweep = True

    def __init__(self, config: DictConfig, launch: Launch) -> None:
        hydra = HydraConfig.get()
        self._launch, self._launcher, self._save_now = launch, Launcher.of(hydra), False
        super().__init__(config, allow_bar=self._launcher is Launcher.BASIC)
        overrides = as_typed(hydra.overrides.task)
        earlier = launch.get(hydra.job.num) if launch.command.resumed else None
        self._earlier = earlier if earlier and earlier.began else None
        if self._earlier:  # whose folder may be named after a limit that has now changed
            self._move_to(launch.folder / self._earlier.folder)
        self._report = JobReport(hydra.job.num, self._relative(self.folder), overrides)
        self._report.began = self._earlier is not None

    def run(self) -> None:
        report, console = self._report, plain_console()
        if self._launch.is_stopping() or self._is_done_for_good():
            folders.remove_unused([self.folder])
            return
        with handling(self.receive):
            self._launch.put(report)
            try:
                typed = " ".join(f"{key}={value}" for key, value in report.overrides.items())
                console.print(f"Job {report.number}: {typed}")
                result = self._attempt()
                console.print()
            finally:  # the sweep waits for this
                report.status = UNFINISHED if report.status == RUNNING else report.status
                report.source = self._relative(self.results_folder)
                self._launch.put(report)
        if self._launcher.is_submitit and report.status != DONE:
            if self.signals and report.status == UNFINISHED:
                saved = result is not None or unfinished_task(self.results_folder) is not None
                report.reason = requeue(self.signals[-1], saved)
                self._launch.put(report)
                print_error(LatsawError(f"The job is unfinished: {report.reason}."))
            fail_submitit_job(128 + self.signals[-1] if self.signals else 1)
        if self.signals and self._launch.command.parent == os.getpid():
            raise Stopped(self.signals[0])

    def _attempt(self) -> Result | None:
        report, result = self._report, None
        try:
            result = self.perform(self._keys())
            report.status = DONE if result and result.finished else UNFINISHED
            report.row = plain(result.summary_row()) if result else {}
            if result and result.failure:
                raise LatsawError(result.failure)
        except Exception as error:
            report.status, report.reason = FAILED, print_error(error)
            if self.began or (
                folders.is_vacant(self.folder) and not isinstance(error, FolderInUse)
            ):
                (self.folder / folders.ERROR_FILE).write_text(report.reason + "\n", "utf-8")
        return result

    def _keys(self) -> dict[str, Any]:
        keys = given_keys(self.config)
        if self._earlier and (self.folder / CHECKPOINT_FILE).exists():
            return adjustable(keys) | {RESUME.name: self.folder, PLOTS.name: keys.get(PLOTS.name)}
        return {JOB.name: self._report.number} | keys

    def _is_done_for_good(self) -> bool:
        """A resumed sweep leaves alone a job that is done, unless more time could improve it."""
        can_go_on = (self.folder / CHECKPOINT_FILE).exists() or self.config.get(RESUME.name)
        is_done = self._earlier is not None and self._earlier.status == DONE
        return is_done and (self.folder / RESULT_FILE).exists() and not can_go_on

    def _move_to(self, folder: Path) -> None:
        if folder.is_dir() and not folder.samefile(self.folder):
            if not HydraConfig.get().job.chdir:
                folders.remove_unused([self.folder])
            self.folder = self.results_folder = folder

    def _relative(self, folder: Path) -> str:
        return os.path.relpath(folder, self._launch.folder)

    def receive(self, number: int) -> None:
        # Slurm announces pre-emption with SIGTERM. It requeues only a job that is still running.
        if number == signal.SIGTERM and self._launcher.is_submitit:
            self._save_now = True
        else:
            super().receive(number)

    def begin(self) -> None:
        if not self.began:
            super().begin()
            self._report.began = True
            self._launch.put(self._report)

    def should_save(self) -> bool:
        asked, self._save_now = self._save_now, False
        return asked

    def should_stop(self) -> bool:
        return super().should_stop() or self._launch.is_stopping()
