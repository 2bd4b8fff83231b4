"""No CPU time is lost or counted twice, whatever happens to the process or its files."""

import dataclasses
import math
import random
import resource
import shutil
import signal
import subprocess
import sys
import time

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from support import DATA, StopAfter, agrees_in_log, clockless, command, read_json, run_cli, run_here

import latsaw
from latsaw.lattices.cubic import CUBIC
from latsaw.storage.checkpoint import CHECKPOINT_FILE, read_archive, write_archive
from latsaw.storage.folder import claimed
from latsaw.tasks.sampling import reopen

STORED_RUNS = sorted(DATA.glob("format-[12]"))
SAVING_OFTEN = """
import sys, latsaw, latsaw.running.run as run
run.SAVE_SECONDS, run.SAVE_SHARE = 0.05, 1
latsaw.resume(sys.argv[1], plots=False)
"""


@pytest.mark.parametrize(("sampler", "length"), [("pivot", 30_000), ("pool", 200)])
def test_killing_a_run_at_random_changes_no_bit(tmp_path, sampler, length):
    keys = {"N": length, "sampler": sampler, "samples": 1e6, "seed": 1, "workers": 2}
    latsaw.count(**keys, folder=tmp_path, progress=StopAfter(0))
    moments = random.Random(1)
    for _ in range(3):
        arguments = [sys.executable, "-c", SAVING_OFTEN, tmp_path]
        spent = latsaw.load(tmp_path).cpu_seconds
        with subprocess.Popen(arguments) as process:
            # Its first save, however slow the machine.
            while process.poll() is None and latsaw.load(tmp_path).cpu_seconds == spent:
                time.sleep(0.05)
            time.sleep(moments.uniform(0, 0.2))
            process.kill()
    assert latsaw.load(tmp_path).cpu_seconds > 0
    resumed, unbroken = latsaw.resume(tmp_path, plots=False), latsaw.count(**keys)
    assert clockless(resumed) == clockless(unbroken)
    assert (resumed.log_count, resumed.mu) == (unbroken.log_count, unbroken.mu)


def test_a_size_run_stopped_at_every_tick_changes_no_bit(tmp_path):
    keys = {"lattice": "diamond", "N": 50_000, "samples": 5e5, "seed": 1, "workers": 1}
    result = latsaw.size(**keys, folder=tmp_path, progress=StopAfter(2))
    assert not result.finished
    while not result.finished:
        result = latsaw.resume(tmp_path, progress=StopAfter(2))
    assert clockless(result) == clockless(latsaw.size(**keys))


def test_a_monitor_can_ask_for_a_checkpoint(tmp_path, monkeypatch):
    class Saver(latsaw.Monitor):
        def should_save(self):
            return True

        def should_stop(self):
            return latsaw.load(tmp_path).cpu_seconds > 0

    monkeypatch.setattr("latsaw.running.run.SAVE_SECONDS", 1e6)
    assert not latsaw.size("cubic", 100, budget=20, folder=tmp_path, progress=Saver()).finished


def test_a_larger_limit_is_the_total_and_needs_no_more_disk(tmp_path):
    def samples(result):
        return result.measurements[0].samples

    first = latsaw.count(N=73, sampler="pivot", samples=1e5, seed=1, folder=tmp_path, plots=False)
    size = (tmp_path / CHECKPOINT_FILE).stat().st_size
    assert samples(latsaw.resume(tmp_path, plots=False)) == samples(first)
    longer = latsaw.resume(tmp_path, samples=1e6, plots=False)
    assert samples(longer) == pytest.approx(10 * samples(first), rel=0.01)
    assert (tmp_path / CHECKPOINT_FILE).stat().st_size == pytest.approx(size, rel=0.01)


def test_precision_is_reached_and_announced():
    class Listener(latsaw.Monitor):
        def note(self, message):
            notes.append(message)

    notes = []
    keys = {"precision": 6e-5, "samples": 1e8, "seed": 1, "progress": Listener()}
    result = latsaw.count(extrapolation="slope", **keys)
    assert 3e-5 < result.mu.error <= 6e-5
    assert "needs about" in notes[0]


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGUSR1])
def test_signals_save_and_say_how_to_go_on(tmp_path, number):
    arguments = command("N=73", "budget=1h", "workers=1", "hydra.run.dir=my run")
    with subprocess.Popen(
        arguments, cwd=tmp_path, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as process:
        while process.poll() is None and not (tmp_path / "my run" / "result.json").exists():
            time.sleep(0.05)
        time.sleep(0.5)
        process.send_signal(number)
        out, err = process.communicate(timeout=60)
    assert process.returncode == 128 + number
    assert "'resume=my run'" in out
    assert "Traceback" not in err
    assert read_json(tmp_path / "my run")["cpu_seconds"] > 0
    if number == signal.SIGINT:
        assert "cannot change" in run_here(tmp_path, "resume=my run", "N=74", status=1).stderr
        run_cli(tmp_path, "resume=my run", "N=73", "budget=1")
        assert read_json(tmp_path / "my run")["finished"]
        assert [path.name for path in tmp_path.iterdir()] == ["my run"]


def test_one_folder_holds_one_run(tmp_path):
    first = latsaw.count(N=40, samples=1e4, folder=tmp_path, plots=False)
    assert clockless(latsaw.count(N=40, samples=1e4, folder=tmp_path, plots=False)) == clockless(
        first
    )
    for other in ({"N": 41}, {"N": 40, "lattice": "fcc"}, {"N": 40, "seed": 3}):
        with pytest.raises(latsaw.LatsawError, match="holds another run"):
            latsaw.count(**other, samples=1e4, folder=tmp_path, plots=False)
    with pytest.raises(latsaw.LatsawError, match="holds another run"):
        latsaw.merge(tmp_path, folder=tmp_path)
    with claimed(tmp_path), pytest.raises(latsaw.LatsawError, match="Another process"):
        latsaw.resume(tmp_path, plots=False)


def test_a_full_disk_leaves_the_last_checkpoint_whole(tmp_path):
    latsaw.count(N=40, samples=1e4, folder=tmp_path, plots=False)
    before = {path.name: path.read_bytes() for path in tmp_path.iterdir()}
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (5000, limits[1]))
    try:
        with pytest.raises(latsaw.LatsawError, match="Cannot write"):
            latsaw.resume(tmp_path, samples=1e5, plots=False)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == before


@pytest.mark.parametrize("original", STORED_RUNS, ids=lambda path: path.name)
def test_every_format_still_resumes_and_merges(original, tmp_path):
    folder = shutil.copytree(original, tmp_path / "run")
    stored = latsaw.load(folder)
    assert {each.sampler for each in stored.measurements} == {"pivot", "pool"}
    assert stored.log_count.value == pytest.approx(read_json(original)["log_count"]["value"])
    longer = latsaw.resume(folder, samples=1.5e6, plots=False)
    assert longer.log_count.error < stored.log_count.error
    assert agrees_in_log(longer.log_count, CUBIC.published_log_counts[longer.N].value)
    assert clockless(latsaw.merge([original, folder]).results[0]) == clockless(
        latsaw.merge(folder).results[0]
    )


damage = settings(
    max_examples=80,
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)


@damage
@given(data=st.data())
def test_truncated_and_altered_files_get_clear_errors(tmp_path, data):
    content = bytearray((STORED_RUNS[-1] / CHECKPOINT_FILE).read_bytes())
    place = data.draw(st.integers(0, 100) | st.integers(0, len(content) - 1))
    if data.draw(st.booleans()):
        del content[place:]
    else:
        content[place] ^= data.draw(st.integers(1, 255))
    (tmp_path / CHECKPOINT_FILE).write_bytes(content)
    with pytest.raises(latsaw.LatsawError, match=r"damaged|not a latsaw checkpoint|newer"):
        reopen(tmp_path)


@damage
@given(data=st.data())
def test_nonsense_under_a_valid_checksum_loads_or_gets_a_clear_error(tmp_path, data):
    header, arrays = read_archive(data.draw(st.sampled_from(STORED_RUNS)) / CHECKPOINT_FILE)
    if data.draw(st.booleans()):
        name = data.draw(st.sampled_from(sorted(arrays)))
        array = arrays[name]
        changes = [array[:-1], np.zeros_like(array), array + 7, array.astype(float), array[None]]
        arrays[name] = data.draw(st.sampled_from(changes))
    else:
        parent, key = None, None
        value = header
        while (
            isinstance(value, dict | list)
            and value
            and (not parent or data.draw(st.integers(0, 5)))
        ):
            keys = sorted(value) if isinstance(value, dict) else range(len(value))
            parent, key = value, data.draw(st.sampled_from(keys))
            value = parent[key]
        parent[key] = data.draw(st.sampled_from([None, -1, 0, 3, 10**30, "x", [], {}, 0.5]))
    write_archive(tmp_path / CHECKPOINT_FILE, header, arrays)
    try:
        assert reopen(tmp_path).measurements()
    except latsaw.LatsawError as error:
        assert len(str(error).splitlines()) == 1


def test_a_newer_format_says_to_upgrade(tmp_path):
    (tmp_path / CHECKPOINT_FILE).write_text("latsaw checkpoint 99\n")
    with pytest.raises(latsaw.LatsawError, match="newer latsaw"):
        latsaw.resume(tmp_path, plots=False)


def test_the_first_call_goes_on_although_the_lattices_table_has_grown(tmp_path):
    earlier = dataclasses.replace(CUBIC, exact_counts=CUBIC.exact_counts[:21])
    keys = {"N": 36, "seed": 1, "folder": tmp_path, "plots": False}
    latsaw.count(earlier, samples=2e4, **keys)
    result = latsaw.count(CUBIC, samples=4e4, **keys)
    assert len(result.lattice.exact_counts) == 21
    assert agrees_in_log(result.log_count, math.log(CUBIC.exact_counts[36]))
