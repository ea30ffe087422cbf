"""Stored results are reused when nothing has changed, and never otherwise."""

import shutil
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import diskcache
import numpy as np
import pytest

import r2dt
from r2dt.simulation import replay, stepping, store
from r2dt.simulation.measures import patients_above
from r2dt.simulation.store import Store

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
    monkeypatch.delattr(stepping, "decide_all")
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


@pytest.mark.parametrize("file", ["utility.py", "publishing/static/page.css"])
def test_changing_the_source_recomputes(tmp_path, monkeypatch, file):
    package = shutil.copytree(store.PACKAGE, tmp_path / "r2dt")
    monkeypatch.setattr(store, "PACKAGE", package)
    monkeypatch.setattr(store, "SOURCE", store.folder_digest(package))
    (kept := Store(tmp_path)).put("before", b"old")
    assert kept.get("before") == b"old"
    (package / file).write_bytes((package / file).read_bytes() + b"\n")
    kept.put("during", b"made by either version")
    assert kept.get("during") is None
    monkeypatch.setattr(store, "SOURCE", store.folder_digest(package))  # as the next process would
    assert kept.get("before") is None


def test_changing_a_library_recomputes(tmp_path, monkeypatch):
    (kept := Store(tmp_path)).put("key", b"old")
    (newer := tmp_path / "site" / "scipy-99.dist-info").mkdir(parents=True)
    (newer / "METADATA").write_bytes(b"Name: scipy\nVersion: 99\n")
    monkeypatch.setattr(store, "libraries", store.libraries.__wrapped__)
    assert kept.get("key") == b"old"
    monkeypatch.syspath_prepend(newer.parent)
    assert kept.get("key") is None


def test_a_fresh_run_shares_only_its_own_results_and_replaces_the_old(tmp_path):
    Store(tmp_path).put("key", b"old")
    fresh = Store(tmp_path, fresh=True)
    assert fresh.get("key") is None
    fresh.put("key", b"new")
    assert Store(tmp_path, True, fresh.run).get("key") == Store(tmp_path).get("key") == b"new"


@pytest.mark.parametrize("pattern", ["*.val", "cache.db"])
@pytest.mark.parametrize(
    "damage",
    [lambda data: data[: len(data) // 2], lambda data: b"x" + data[1:], lambda data: b""],
    ids=["cut short", "altered", "emptied"],
)
def test_a_damaged_entry_is_not_used_and_is_mended(tmp_path, pattern, damage):
    kept, content = Store(tmp_path), np.random.default_rng(0).bytes(100_000)
    kept.put("key", content)
    (file,) = tmp_path.rglob(pattern)
    file.write_bytes(damage(file.read_bytes()))
    assert kept.get("key") is None
    kept.put("key", content)
    assert kept.get("key") == content


def test_an_entry_under_another_key_is_not_used(tmp_path):
    (kept := Store(tmp_path)).put("one", b"1")
    kept.put("two", b"2")
    index = sqlite3.connect(next(tmp_path.rglob("cache.db")), isolation_level=None)
    index.execute("UPDATE Cache SET value = (SELECT value FROM Cache WHERE rowid = 1)")
    index.close()
    assert [kept.get("one"), kept.get("two")] == [b"1", None]


def test_an_interrupted_simulation_stores_nothing(tmp_path):
    def interrupt(ended):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        simulated(tmp_path, measures={"never": interrupt})
    assert simulated(tmp_path) == 1


def test_runs_at_once_simulate_once(tmp_path):
    with ThreadPoolExecutor(3) as pool:
        assert sum(pool.map(simulated, [tmp_path] * 3)) == 1


def test_the_store_is_bounded(tmp_path, monkeypatch):
    monkeypatch.setattr(store, "MAX_BYTES", 2_000_000)
    kept = Store(tmp_path)
    for number in range(50):
        kept.put(str(number), bytes(100_000))
    with diskcache.Cache(next(tmp_path.rglob("cache.db")).parent) as entries:
        assert entries.volume() <= 2_000_000
    assert kept.get("0") is None and kept.get("49")


def test_an_unusable_store_costs_only_time(tmp_path):
    (tmp_path / "file").touch()
    with pytest.warns(UserWarning, match="set R2DT_STORE"):
        assert tables(store=tmp_path / "file" / "store") == tables()
