"""From a composed config to a task, performed and printed."""

from contextlib import closing
from pathlib import Path
from typing import Any, cast

from hydra.core.hydra_config import HydraConfig
from omegaconf import DictConfig, OmegaConf

from latsaw.cli import folders
from latsaw.cli.arguments import key_of, path_in
from latsaw.cli.schema import all_keys, groups
from latsaw.inputs.description import DEFINING_KEYS, is_file_name
from latsaw.keys import BUDGET, LATTICE, PLOTS, SAMPLES, Key
from latsaw.report.progress import ProgressDisplay
from latsaw.report.text import plain_console
from latsaw.running.monitor import Progress
from latsaw.sequences.letters import is_file as names_file
from latsaw.storage.checkpoint import CHECKPOINT_FILE
from latsaw.storage.folder import claimed
from latsaw.storage.results import RESULT_FILE
from latsaw.tasks.interface import TASKS
from latsaw.tasks.result import Result, SampledResult
from latsaw.tasks.resuming import RESUME, resume_with
from latsaw.tasks.stored import read_results
from latsaw.utilities.code import is_in_file


class CommandJob(ProgressDisplay):
    """Performs a task, and is its monitor. A signal that it receives asks the task to stop."""

    is_in_sweep = False

    def __init__(self, config: DictConfig, allow_bar: bool = True) -> None:
        super().__init__(allow_bar)
        self.config = config
        self.folder = self.results_folder = Path(HydraConfig.get().runtime.output_dir)
        self.signals: list[int] = []
        self.began = False

    def perform(self, keys: dict[str, Any]) -> Result | None:
        """None where a task with nothing to save was stopped."""
        try:
            with closing(self):
                result = self._resume(keys) if RESUME.name in keys else self._anew(keys)
        except KeyboardInterrupt:
            if not self.should_stop():
                raise
            return None
        self.begin()
        console, task = plain_console(), TASKS.find(result.task)
        (task.print_in_sweep if self.is_in_sweep else task.print)(result, console)
        for note in task.notes_on_files(result):
            console.print(note)
        if result.finished:
            console.print(f"Results are in {folders.shown_path(self.results_folder)}")
        return result

    def receive(self, number: int) -> None:
        self.signals.append(number)

    def begin(self) -> None:
        """A task reports progress or ends only once it has accepted its input and its folder."""
        if not self.began:
            self.began = True
            folders.take_over(self.folder, self.config)

    def update(self, progress: Progress) -> None:
        self.begin()
        super().update(progress)

    def should_stop(self) -> bool:
        self.begin()
        return bool(self.signals)

    def _anew(self, keys: dict[str, Any]) -> Result:
        task = TASKS.find(keys.pop("task", all_keys()["task"].default))
        result: Result = task.perform(self.folder, self, **keys)
        return result

    def _resume(self, keys: dict[str, Any]) -> Result:
        self.results_folder = Path(str(keys.pop(RESUME.name)))
        result: Result = resume_with(self.results_folder, self, **keys)
        start = Path(HydraConfig.get().runtime.cwd)
        if self.folder.resolve() not in (self.results_folder.resolve(), start.resolve()):
            with claimed(self.folder):
                if _is_free_for(result, self.folder):
                    plots = PLOTS.read(keys.get(PLOTS.name))
                    TASKS.find(result.task).save(result, self.folder, plots)
        return result


def _is_free_for(result: Result, folder: Path) -> bool:
    """Whether a folder holds no result, or only an earlier copy of this run's."""
    if not (folder / RESULT_FILE).exists():
        return True
    stored, own = read_results(folder / RESULT_FILE), _streams_of(result)
    is_same_run = bool(own) and [_streams_of(each) for each in stored] == [own]
    return is_same_run and not (folder / CHECKPOINT_FILE).exists()


def _streams_of(result: Result) -> list[str]:
    measurements = result.measurements if isinstance(result, SampledResult) else ()
    return [chain.stream for each in measurements for chain in each.chains]


def given_keys(config: DictConfig) -> dict[str, Any]:
    """The keys that were set, on the command line or in a config."""
    values = cast(dict[str, Any], OmegaConf.to_container(config, resolve=True))
    typed = set(map(key_of, HydraConfig.get().overrides.task))
    keys = all_keys()
    for group in groups():
        fields = values.get(group)
        if isinstance(fields, dict) and set(DEFINING_KEYS).isdisjoint(map(str.lower, fields)):
            values[group] = values[group].get("name")
        # Hydra fills in every group. A default counts as set only if it was typed.
        if values.get(group) == keys[group].default and group not in typed:
            values[group] = None
    # Either replaces the other in an experiment. A typed precision keeps them, as its cap.
    for limit, other in ((BUDGET.name, SAMPLES.name), (SAMPLES.name, BUDGET.name)):
        if limit in typed and values.get(limit) is not None and other not in typed:
            values[other] = None
    given = {name: values[name] for name in keys if values.get(name) is not None}
    if HydraConfig.get().job.chdir:
        return {name: _from_start(keys[name], value) for name, value in given.items()}
    return given


def _from_start(key: Key[Any], value: Any) -> Any:
    """A path as it was meant where the command was typed, which Hydra has since left."""
    if key.form in ("list", "paths") and isinstance(value, list):
        return [_from_start(key, each) for each in value]
    if key is LATTICE and isinstance(value, dict):  # its cell may be a crystal file
        return {k: _from_start(key, v) if k.lower() == "cell" else v for k, v in value.items()}
    is_file = key is LATTICE and isinstance(value, str) and is_file_name(value)
    is_code = key.holds_code and isinstance(value, str) and is_in_file(value)
    if key.may_be_file and isinstance(value, str):
        is_file = names_file(Path(HydraConfig.get().runtime.cwd, path_in(value)))
    if is_file or is_code or (key.form in ("path", "paths") and isinstance(value, str)):
        return str(HydraConfig.get().runtime.cwd / Path(value).expanduser())
    return value
