"""Stored results are reused when nothing has changed, and never otherwise."""

import errno
import os
import pickle
import shutil
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import r2dt
from r2dt.simulation import cohorts
from r2dt.simulation.measures import patients_above
from r2dt_tools.store import decisions as replay
from r2dt_tools.store import folder as store
from r2dt_tools.store.folder import Store

STUDY = r2dt.load_study("paper")
DESIGN, OTHER = (
    replace(STUDY.design(name), trial=replace(STUDY.trial, max_patients=12))
    for name in ("R2DT (1)", "EffToxU (2)")
)
RUN = {"designs": DESIGN, "scenarios": STUDY.pick_scenarios([3, 9]), "trials": 30, "seed": 1}


def simulated(folder, fresh=False, **changes):
    """How many designs a run had to simulate."""
    r2dt.simulate(**RUN | changes, store=(used := Store(folder, fresh)))
    return used.tally["simulated"]


def entries(folder):
    return set(folder.glob("r2dt-entries/*"))


def tables(**options):
    results = r2dt.simulate(**RUN | options, measures={"high": patients_above(0.3)})
    frames = results.selection(True), results.summary(True), results.stop_reasons(True)
    return [frame.to_csv() for frame in frames]


def test_nothing_is_stored_unless_asked(tmp_path, monkeypatch):
    monkeypatch.setenv("R2DT_STORE", str(tmp_path))
    r2dt.simulate(**RUN)
    assert not any(tmp_path.iterdir())


def test_replays_serve_other_company_measures_and_chunks(tmp_path, monkeypatch):
    both = [OTHER, DESIGN]
    expected = tables(designs=both)
    assert simulated(tmp_path, chunk_size=7, by_sample_size=False) == 1
    assert tables(designs=both, store=tmp_path, chunk_size=11) == expected
    monkeypatch.delattr(cohorts, "decide_all")
    assert tables(designs=both, store=tmp_path) == expected


@pytest.mark.slow
def test_workers_store_and_replay(tmp_path):
    assert simulated(tmp_path, workers=2) == 1
    assert tables(store=tmp_path) == tables(store=tmp_path, workers=2) == tables()


@pytest.mark.parametrize(
    "change",
    [
        {"trials": 31},
        {"seed": 2},
        {"independent_scenarios": True},
        {"scenarios": STUDY.pick_scenarios([9, 3])},
        {"scenarios": [STUDY.scenario(3), replace(STUDY.scenario(9), odds_ratio=2)]},
        {"designs": replace(DESIGN, utility=replace(DESIGN.utility, k_efficacy=0.25 + 1e-12))},
        {"designs": replace(DESIGN, stopping=replace(DESIGN.stopping, p_toxicity=0.2))},
        {"designs": replace(DESIGN, prior=replace(DESIGN.prior, efficacy=DESIGN.prior.toxicity))},
        {"designs": replace(DESIGN, trial=replace(DESIGN.trial, start_dose=30))},
        {"designs": replace(DESIGN, escalation_limit=0.4)},
        {"fresh": True},
    ],
    ids=lambda change: next(iter(change)),
)
def test_changing_an_input_recomputes(tmp_path, change):
    assert [simulated(tmp_path), simulated(tmp_path), simulated(tmp_path, **change)] == [1, 0, 1]


def test_a_scenarios_name_counts_only_when_it_picks_the_patients(tmp_path):
    renamed = list(RUN["scenarios"].values())
    for independent in False, True:
        simulated(tmp_path, independent_scenarios=independent)
        again = simulated(tmp_path, scenarios=renamed, independent_scenarios=independent)
        assert again == independent


def test_code_from_outside_the_package_is_never_stored(tmp_path):
    class Mine(r2dt.EffToxU):
        pass

    designs = [replace(DESIGN, utility=Mine(0.5, 0.3)), DESIGN]
    assert [simulated(tmp_path, designs=designs) for _ in range(2)] == [2, 1]


def test_a_huge_simulation_is_not_stored(tmp_path, monkeypatch):
    monkeypatch.setattr(replay, "MAX_DECISION_BYTES", 100)
    assert [simulated(tmp_path), simulated(tmp_path)] == [1, 1]


@pytest.mark.parametrize(
    ("file", "matters"),
    [
        ("r2dt/utility.py", True),
        ("r2dt/numerics/grid.py", True),
        ("r2dt_tools/store/decisions.py", True),
        ("r2dt_tools/book/static/page.css", False),
        ("r2dt_tools/book/static/widgets.js", False),
    ],
)
def test_editing_python_recomputes_and_editing_a_style_does_not(
    tmp_path, monkeypatch, file, matters
):
    copies = [shutil.copytree(each, tmp_path / each.name) for each in store.PACKAGES]
    monkeypatch.setattr(store, "PACKAGES", copies)
    monkeypatch.setattr(store, "SOURCE", store.source())
    assert simulated(tmp_path) == 1
    (tmp_path / file).write_bytes((tmp_path / file).read_bytes() + b"\n")
    (kept := Store(tmp_path)).put("during", b"made by either version")
    assert (kept.get("during") is None) == matters
    monkeypatch.setattr(store, "SOURCE", store.source())  # as the next process would
    assert simulated(tmp_path) == matters


def test_installing_or_rebuilding_a_library_recomputes(tmp_path, monkeypatch):
    monkeypatch.setattr(store, "libraries", store.libraries.__wrapped__)
    (library := tmp_path / "site" / "mine-1.dist-info").mkdir(parents=True)
    monkeypatch.syspath_prepend(library.parent)
    kept = Store(tmp_path)
    for file, text in (
        ("METADATA", "Version: 1"),
        ("RECORD", "a,sha256=1"),
        ("RECORD", "a,sha256=2"),
    ):
        kept.put("key", b"old")
        assert kept.get("key") == b"old"
        (library / file).write_text(text)
        assert kept.get("key") is None


def test_a_fresh_run_shares_only_its_own_results_and_replaces_the_old(tmp_path):
    Store(tmp_path).put("key", b"old")
    fresh = Store(tmp_path, fresh=True)
    assert fresh.get("key") is None
    fresh.put("key", b"new")
    assert Store(tmp_path, True, fresh.run).get("key") == Store(tmp_path).get("key") == b"new"


@pytest.mark.parametrize(
    "damage",
    [lambda data: data[: len(data) // 2], lambda data: data[:-1] + b"x", lambda data: b""],
    ids=["cut short", "altered", "emptied"],
)
def test_a_damaged_entry_is_not_used_and_is_mended(tmp_path, damage):
    kept, content = Store(tmp_path), np.random.default_rng(0).bytes(100_000)
    kept.put("key", content)
    (file,) = entries(tmp_path)
    file.write_bytes(damage(file.read_bytes()))
    assert kept.get("key") is None
    kept.put("key", content)
    assert kept.get("key") == content


def test_an_entry_under_another_key_is_not_used(tmp_path):
    (kept := Store(tmp_path)).put("one", b"1")
    (one,) = entries(tmp_path)
    kept.put("two", b"2")
    shutil.copyfile(one, *entries(tmp_path) - {one})
    assert [kept.get("one"), kept.get("two")] == [b"1", None]


def test_no_pickle_is_loaded_and_a_folder_of_any_name_is_left_alone(tmp_path):
    class Marks:
        def __reduce__(self):
            return os.mkdir, (str(tmp_path / "loaded"),)

    (kept := Store(tmp_path)).put("key", b"old")
    (earlier := tmp_path / "r2dt-results").mkdir()
    for file in *entries(tmp_path), earlier / "cache.db", earlier / "entry.val":
        file.write_bytes(pickle.dumps(Marks()))
    (tmp_path / "notes.txt").write_text("mine")
    assert kept.get("key") is None
    kept.put("key", b"new")
    assert {path.name for path in tmp_path.iterdir()} == {"r2dt-entries", earlier.name, "notes.txt"}
    assert {path.name for path in earlier.iterdir()} == {"cache.db", "entry.val"}


def test_making_room_drops_only_the_stores_own_entries(tmp_path, monkeypatch):
    (kept := Store(tmp_path)).put("first", b"x" * 100)
    (mine := tmp_path / "r2dt-entries" / "mine.csv").write_text("y" * 1000)
    monkeypatch.setattr(store, "MAX_BYTES", 200)
    kept.put("second", b"x" * 100)
    assert mine.exists() and kept.get("first") is None and kept.get("second")


def test_a_dollar_in_the_folders_name_is_only_a_dollar(tmp_path, monkeypatch):
    monkeypatch.setenv("PLACE", "elsewhere")
    Store(tmp_path / "$PLACE").put("key", b"kept")
    assert [path.name for path in tmp_path.iterdir()] == ["$PLACE"] and entries(tmp_path / "$PLACE")


def test_a_full_disk_leaves_the_old_entry_and_nothing_else(tmp_path, monkeypatch):
    def fills_the_disk(path, data):
        path.write_text("half")
        raise OSError(errno.ENOSPC, "No space left on device")

    (kept := Store(tmp_path)).put("key", b"old")
    monkeypatch.setattr(Path, "write_bytes", fills_the_disk)
    with pytest.warns(UserWarning, match="No space left"):
        kept.put("key", b"new")
    assert kept.get("key") == b"old" and len(entries(tmp_path)) == 1


def test_an_interrupted_simulation_stores_nothing(tmp_path):
    def interrupt(ended):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        simulated(tmp_path, measures={"never": interrupt})
    assert simulated(tmp_path) == 1


def test_runs_at_once_simulate_once(tmp_path):
    with ThreadPoolExecutor(3) as pool:
        assert sum(pool.map(simulated, [tmp_path] * 3)) == 1


def test_past_its_bound_the_store_drops_what_is_unused_for_longest(tmp_path, monkeypatch):
    monkeypatch.setattr(store, "MAX_BYTES", 3500)
    kept = Store(tmp_path)
    for key in "abcde":
        kept.put(key, bytes(1000))
        assert kept.get("a")
        for file in entries(tmp_path):  # a minute passes
            os.utime(file, (file.stat().st_mtime - 60,) * 2)
    assert [key for key in "abcde" if kept.get(key)] == ["a", "d", "e"]
    assert sum(file.stat().st_size for file in entries(tmp_path)) <= 3500


def test_an_unusable_store_costs_only_time(tmp_path):
    (tmp_path / "file").touch()
    with pytest.warns(UserWarning, match="set R2DT_STORE"):
        assert tables(store=tmp_path / "file" / "store") == tables()
