"""Exact counts by length doubling."""

import dataclasses
import shutil

import pytest
from random_cells import random_lattice
from support import DATA, read_json, run_cli

import latsaw
from latsaw import kernel
from latsaw.exact import doubling
from latsaw.exact.doubling import LengthDoubling
from latsaw.exact.plain import PlainBacktracking, first_counts, length_within, plain_counts
from latsaw.inputs.resolve import WALKS_FOR_A_TABLE, find_lattice, geometry_of, resolve
from latsaw.lattices.lattice import LATTICES
from latsaw.running.monitor import Monitor
from latsaw.tasks.enumeration import running
from latsaw.tasks.enumeration.running import UNFINISHED_FILE
from latsaw.weights.tables import Weights

LIEB = {"cell": [[1, 0], [0, 1]], "sites": [[0, 0], [0.5, 0], [0, 0.5]]}
LADDER = {"cell": [[1, 0], [0, 10]], "sites": [[0, 0], [0, 0.1]]}
ONE_WAY = {"steps": [[1, 0], [0, 1], [-1, -1], [0, -1]], "directed": True}
TWO_SUBLATTICES = {"steps": [[1, 0], [-1, 1], [0, -1], [-2, 0], [2, -2], [0, 2]]}
CUBIC = list(find_lattice("cubic").exact_counts)


def doubling_on(lattice, steps, **options):
    geometry = geometry_of(find_lattice(lattice))
    return LengthDoubling(geometry, Weights(geometry.periodic_graph), steps, **options)


def counts_of(lattice, steps, workers=1, **options):
    return [each.walks for each in doubling_on(lattice, steps, **options).run(workers).by_length()]


@pytest.fixture
def no_trial(monkeypatch):
    """Leaves a short count to the run itself."""
    monkeypatch.setattr(doubling, "WORK_FOR_A_TRIAL", 1e7)
    monkeypatch.setattr(running, "ENUMERATORS", ((LengthDoubling,),))


class Impatient(Monitor):
    def __init__(self, ticks):
        self.ticks, self.seen, self.notes = ticks, [], []

    def update(self, progress):
        self.seen.append(progress.done)

    def note(self, message):
        self.notes.append(message)

    def should_stop(self):
        return len(self.seen) >= self.ticks


def stop_a_count(folder, ticks=150):
    with pytest.raises(KeyboardInterrupt):
        latsaw.enumerate_walks("cubic", 17, folder=folder, workers=1, progress=Impatient(ticks))


@pytest.mark.parametrize("name", LATTICES.names)
def test_it_gives_each_bundled_table(name):
    found = doubling_on(name, 60)
    found.count_within(3e8)
    known = list(find_lattice(name).exact_counts)
    assert len(found.counts) > 7
    assert found.counts == known[: len(found.counts)]


@pytest.mark.parametrize("lattice", [LIEB, LADDER, ONE_WAY, TWO_SUBLATTICES])
def test_it_agrees_with_backtracking_where_sites_or_directions_differ(lattice):
    assert counts_of(lattice, 11) == plain_counts(geometry_of(find_lattice(lattice)), 11)


@pytest.mark.parametrize("seed", range(12))
def test_it_agrees_with_backtracking_on_random_graphs(seed):
    geometry = geometry_of(random_lattice(seed))
    length = min(length_within(geometry, 3e5), 16)
    assert counts_of(geometry.lattice, length) == plain_counts(geometry, length)


@pytest.mark.parametrize(("name", "steps"), [("cubic", 11), ("hcp", 7), ("manhattan", 21)])
@pytest.mark.parametrize(("most_sets", "small_trie"), [(60, 0), (400, 20), (10**6, 10**6)])
def test_no_count_depends_on_how_the_sum_is_cut(name, steps, most_sets, small_trie, monkeypatch):
    monkeypatch.setattr(doubling, "MOST_SETS", most_sets)
    monkeypatch.setattr(doubling, "SMALL_TRIE", small_trie)
    assert counts_of(name, steps, 3) == list(find_lattice(name).exact_counts[: steps + 1])


@pytest.mark.parametrize("isa", kernel.instruction_sets())
@pytest.mark.parametrize("shift", [0, 1, 3])
def test_nor_on_the_halves_or_the_build(isa, shift, monkeypatch):
    monkeypatch.setenv("LATSAW_ISA", isa)
    assert counts_of("cubic", 12, shift=shift) == CUBIC[:13]


def test_nor_on_the_group():
    geometry = dataclasses.replace(resolve("cubic"), generators=())
    search = LengthDoubling(geometry, Weights(geometry.periodic_graph), 12)
    search.run()
    assert search.counts == CUBIC[:13]


def test_it_keeps_within_the_memory_or_says_that_it_cannot(monkeypatch):
    monkeypatch.setattr(doubling, "memory_available", lambda: 0)
    assert counts_of("cubic", 6) == CUBIC[:7]
    monkeypatch.setattr(doubling, "MOST_SHARED", 1)
    with pytest.raises(MemoryError):
        counts_of("cubic", 6)


def test_the_kernel_stops_within_a_part():
    search = doubling_on("cubic", 30)
    total, work = search._balls_of(15)[0].sum(kernel.Part((6,)), (15, 15), lambda: True, 10**6, 100)
    assert total is None
    assert work < 1e8


@pytest.mark.parametrize("expected", [PlainBacktracking, LengthDoubling])
def test_the_forecast_chooses(expected, monkeypatch):
    chosen = []
    for each in (PlainBacktracking, LengthDoubling):
        monkeypatch.setattr(each, "seconds_needed", 1 if each is expected else 2)

    def note_and_stop(enumerator, job):
        chosen.append(type(enumerator))
        raise KeyboardInterrupt

    monkeypatch.setattr("latsaw.tasks.enumeration.tally_by", note_and_stop)
    with pytest.raises(KeyboardInterrupt):
        latsaw.enumerate_walks("cubic", 12)
    assert chosen == [expected]


def test_a_lattice_with_no_table_gets_a_longer_one_than_backtracking_gives():
    geometry = resolve({"steps": find_lattice("cubic").steps})
    counts = list(geometry.lattice.exact_counts)
    assert len(counts) - 1 >= length_within(geometry, WALKS_FOR_A_TABLE) + 5
    assert counts == CUBIC[: len(counts)]


def test_a_first_table_ends_where_sites_cannot_be_told_apart(monkeypatch):
    keys = doubling.bond_keys
    monkeypatch.setattr(doubling, "bond_keys", lambda bonds, n: keys(bonds, n) if n < 9 else None)
    assert first_counts(resolve("cubic"), 1e8) == CUBIC[:15]


@pytest.mark.parametrize("ticks", [1, 40, 150])
def test_a_stopped_count_goes_on(ticks, tmp_path, no_trial, monkeypatch):
    monkeypatch.setattr(doubling, "MOST_SETS", 3000)
    stop_a_count(tmp_path, ticks)
    result = latsaw.resume(tmp_path, workers=2, plots=False)
    assert result.counts == CUBIC[:18]
    assert read_json(tmp_path)["counts"][-1] == str(CUBIC[17])
    assert not (tmp_path / UNFINISHED_FILE).exists()


def test_the_same_call_goes_on_too_and_repeats_no_work(tmp_path, no_trial):
    whole, rest = Impatient(10**9), Impatient(10**9)
    latsaw.enumerate_walks("cubic", 17, progress=whole, workers=1)
    stop_a_count(tmp_path, len(whole.seen) - 20)
    result = latsaw.enumerate_walks("cubic", 17, folder=tmp_path, progress=rest, plots=False)
    assert result.counts == CUBIC[:18]
    assert len(rest.seen) < len(whole.seen) / 4
    assert "Going on" in rest.notes[0]


def test_an_unfinished_count_is_not_overwritten(tmp_path, no_trial, monkeypatch):
    stop_a_count(tmp_path)
    monkeypatch.undo()
    for lattice, steps, others in [("fcc", 17, {}), ("cubic", 5, {}), ("cubic", 17, {"bend": 1})]:
        with pytest.raises(latsaw.LatsawError, match="unfinished count, of N=17 on cubic"):
            latsaw.enumerate_walks(lattice, steps, folder=tmp_path, **others)
    path = tmp_path / UNFINISHED_FILE
    path.write_bytes(path.read_bytes()[:-9])
    with pytest.raises(latsaw.LatsawError, match="damaged"):
        latsaw.resume(tmp_path)


def test_sites_that_are_numbered_anew_restart_one_length(tmp_path, no_trial):
    stop_a_count(tmp_path)
    reordered = {"steps": find_lattice("cubic").steps[::-1]}
    assert latsaw.enumerate_walks(reordered, 17, folder=tmp_path, plots=False).counts == CUBIC[:18]


def test_a_stored_count_goes_on_from_the_command_line(tmp_path):
    shutil.copytree(DATA / "format-6" / "enumerate", tmp_path / "run")
    done = run_cli(tmp_path, "resume=run", "plots=false")
    assert str(CUBIC[17]) in done.stdout
    assert read_json(tmp_path / "run")["counts"] == list(map(str, CUBIC[:18]))
