"""The package's shape: its imports, its wheel, and what a release has promised."""

import json
import re
import subprocess
import sys
from importlib import import_module

import pytest
from scipy.stats import beta

import r2dt
from tests import interface
from tests.conftest import ROOT, run

RELEASED = ROOT / "tests" / "released"
BOOK_EXTRA = "matplotlib seaborn papermill nbformat nbconvert jupyter_book IPython pylatexenc"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("arguments", "status"),
    [
        ("simulate --trials 1", 0),
        ("next --outcomes 1NNE", 0),
        ("paths", 0),
        ("elicit answers.yml", 0),
        ("notebooks class", 0),
        ("interview --efficacy-reference 0.5 --toxicity-reference 0.35 --out ask", 0),
        ("tune example --wrong-stops 10% --keep p_toxicity --trials 2", 0),
        ("figure figure-3", 2),
        ("book", 2),
        ("report paper --out report", 2),
        ("paths --figure paths.png", 2),
    ],
)
def test_the_core_works_without_the_book_extra(tmp_path, arguments, status):
    (tmp_path / "answers.yml").write_bytes((RELEASED / "answers-1.yml").read_bytes())
    hide = f"import sys; sys.modules.update(dict.fromkeys({BOOK_EXTRA.split()}))"
    command = [sys.executable, "-c", f"{hide}; from r2dt_tools.cli import main; sys.exit(main())"]
    done = subprocess.run(command + arguments.split(), cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == status, done.stderr
    assert ('pip install ".[book]"' in done.stderr) == bool(status)


@pytest.mark.parametrize("release", sorted(RELEASED.glob("interface-*.json")), ids=lambda p: p.stem)
def test_the_released_interface_remains(release):
    now = interface.arguments()
    for name, arguments in json.loads(release.read_text(encoding="utf-8")).items():
        if name.startswith("r2dt ") or name.endswith(".ipynb"):
            assert set(arguments) <= set(now[name]), name
        else:
            assert now[name][: len(arguments)] == arguments, name


@pytest.mark.parametrize("release", sorted(RELEASED.glob("defaults-*.json")), ids=lambda p: p.stem)
def test_the_released_defaults_and_properties_remain(release):
    now = interface.defaults_and_properties()
    for name, facts in json.loads(release.read_bytes()).items():
        assert facts.items() <= now[name].items(), name


@pytest.mark.parametrize("release", sorted(RELEASED.glob("signatures-*")), ids=lambda p: p.stem)
def test_every_call_that_a_release_accepted_is_still_accepted(release):
    now = interface.signatures()
    for name, before in json.loads(release.read_bytes()).items():
        assert interface.broken_calls(before, now[name]) == [], name


@pytest.mark.parametrize(
    ("changed", "broken"),
    [
        (lambda design, scenarios, trials=1, extra=0, *, more=0: 0, []),
        (lambda design, scenarios, trials=1, *, extra: 0, ["extra"]),
        (lambda design, *, scenarios, trials=1: 0, ["scenarios", "trials"]),
        (lambda design, /, scenarios, trials=1: 0, ["design"]),
        (lambda design, scenarios, trials: 0, ["trials"]),
        (lambda design, scenarios, extra=0, trials=1: 0, ["trials"]),
    ],
)
def test_a_change_that_breaks_a_call_is_seen(changed, broken):
    before = interface.signature(lambda design, scenarios, trials=1: 0)
    assert interface.broken_calls(before, interface.signature(changed)) == broken


def test_the_released_module_paths_remain():
    for release in RELEASED.glob("paths-*.json"):
        assert all(map(import_module, json.loads(release.read_bytes())))
    for module, name in interface.module_names():
        assert hasattr(import_module(module), name), (module, name)


@pytest.mark.full
def test_a_type_checker_sees_the_real_types(tmp_path):
    """Those of names that have moved to the tools too, by their old paths."""
    types = {
        "r2dt.load_study().design().decide('1NNE').next_dose": "float | None",
        "r2dt.read_patients('a.csv', r2dt.load_study().trial).counts": "r2dt.trial.Counts",
        "r2dt.build_book()": "pathlib.Path",
        "minus('-1')": "str",
        "page.file_links('figure', 'a')": "str",
        "main([])": "int",
    }
    imports = "import r2dt; from r2dt.cli import main; from r2dt.publishing import page"
    lines = [
        imports,
        "from r2dt.publishing.table import minus",
        *map("reveal_type({})".format, types),
    ]
    (tmp_path / "program.py").write_text("\n".join(lines))
    check = [sys.executable, "-m", "mypy", "--follow-imports=silent", "program.py"]
    revealed = re.findall('Revealed type is "(.*)"', run(check, tmp_path).replace("builtins.", ""))
    assert revealed == list(types.values())


def test_this_releases_files_open_whole():
    study = r2dt.load_study(RELEASED / "study-2.yml")
    trial, Normal = study.trial, r2dt.Normal
    assert study.prior == r2dt.Prior(
        r2dt.PlateauPrior(Normal(0.5, 2), Normal(3, 2)),
        r2dt.IncreasingPrior(Normal(-2, 2.5), Normal(0.5, 2.5)),
    )
    guarded, boin12, uboin = study.designs.values()
    assert trial.labels == ("10 mg", "20 mg", "40 mg") and guarded.escalation_limit == 0.4
    assert boin12 == r2dt.BOIN12(trial, 0.6, 0.4, 0.25, 0.35, 0.08, 0.04, "nearest")
    assert uboin == r2dt.UBOIN(trial, 0.5, 0.3, 0.2, 0.3)

    meant = r2dt.load_study(RELEASED / "study-2-meanings.yml").prior
    assert meant.efficacy == r2dt.BetaPrior([0.2, 0.4, 0.5], 2)
    assert isinstance(meant.toxicity, r2dt.IncreasingPrior)
    assert meant.toxicity.means(trial.doses) == pytest.approx([0.1, 0.2, 0.35], abs=0.02)

    waiting = r2dt.load_patients(RELEASED / "patients-2.csv", trial)
    assert [array.tolist() for array in waiting.arrays] == [[1, 2, 0], [1, 0, 0], [0, 1, 0]]
    assert waiting.pending == ((1, None, 1), (1, 0, None)) and waiting.current == 1
    totals = r2dt.load_patients(RELEASED / "counts-2.csv", trial)
    assert [array.tolist() for array in totals.arrays] == [[3, 6, 0], [1, 4, 0], [0, 2, 0]]


def test_released_files_open_whole():
    study = r2dt.load_study(RELEASED / "study-1.yml")
    assert study.trial == r2dt.Trial([7.5, 15, 30], 2, 21, start_dose=15, dose_unit="mg")
    assert study.prior.efficacy.quadratic == r2dt.Normal(0, 0.2)
    assert study.prior.toxicity.means(study.trial.doses) == pytest.approx(
        [0.1, 0.2, 0.35], abs=0.02
    )
    attitudes = r2dt.Attitude(0.5, 2, 0.7, 0.6), r2dt.Attitude(0.35)
    contour = r2dt.EffToxContour([(0.4, 0), (0.5, 0.4), (1, 0.7)], rescale=True)
    assert [list(vars(design).values())[2:6] for design in study.designs.values()] == [
        [r2dt.R2DTUtility(*attitudes, 0.25, 0.15), r2dt.UtilityStop(0.7, 0.4, 0.1), False, False],
        [r2dt.EffToxU(0.5, 0.3), r2dt.UtilityAdmissibility(0.5, 0.35, 0.05), False, False],
        [contour, r2dt.Admissibility(0.45, 0.4, 0.03, 0.05), True, True],
    ]
    assert study.scenarios == {"1": r2dt.Scenario([0.2, 0.5, 0.6], [0.1, 0.2, 0.4], 2)}

    answers = r2dt.load_answers(RELEASED / "answers-1.yml")
    assert answers.given().tolist() == [
        *(0.5743, 0.4257, 0.4966, 0.7, 0.2757, 0.4243, 0.3534, 0.4394, 0.6294)
    ]
    assert answers.efficacy.lotteries[3].chance == 0.25
    assert answers.stopping == r2dt.UtilityStop(0.7, 0.4, 0.1)
    counts = r2dt.load_patients(RELEASED / "patients-1.csv", study.trial)
    assert [array.tolist() for array in counts.arrays] == [[1, 2, 0], [1, 1, 0], [0, 1, 0]]


def test_declarations_and_named_interviews_open_whole():
    study = r2dt.load_study(RELEASED / "study-3.yml")
    design, answers = study.design(), r2dt.load_answers(RELEASED / "answers-3.yml")
    assert study.prior.efficacy == r2dt.FlexiblePrior([0.3, 0.5, 0.4], 2)
    assert len(answers.given()) == 24 and design.utility == r2dt.elicit(answers).utility
    assert (design.optimism, design.p_elimination) == (1.2, 0.04)
    assert design.try_next_dose and design.select_tried

    counts = r2dt.load_patients(RELEASED / "patients-3.csv", study.trial)
    assert [array.tolist() for array in counts.arrays] == [[2, 2, 0], [1, 1, 0], [0, 1, 0]]
    assert counts.pending == ((1, None, 1),) and counts.current == 1
    trial = r2dt.load_study(RELEASED / "study-3-counts.yml").trial
    totals = r2dt.load_patients(RELEASED / "counts-3.csv", trial)
    assert [array.tolist() for array in totals.arrays] == [[3, 6, 0], [1, 3, 0], [0, 2, 0]]


def test_eighteen_answers_still_meet_the_questions_that_they_answered():
    filed = r2dt.load_answers(RELEASED / "answers-2.yml")
    answers = r2dt.Interview(0.5, 0.35).answered(filed.given())
    assert answers.trade_offs == filed.trade_offs
    assert (answers.efficacy, answers.toxicity) == (filed.efficacy, filed.toxicity)


@pytest.mark.filterwarnings("error")
def test_a_title_a_verdict_and_ignored_columns_open_whole():
    study = r2dt.load_study(RELEASED / "study-4.yml")
    assert (study.title, study.trial.p_go) == ("A trial of A & B", 0.3)
    said = study.design().decide(r2dt.load_patients(RELEASED / "patients-4.csv", study.trial))
    keys = said.to_dict()
    dose, efficacy, toxicity = keys["doses"][1], beta(2.4, 0.6), beta(0.2, 2.8)
    assert keys["go"] is True and keys["next_dose"] == 20
    assert dose["prob_acceptable"] == pytest.approx(efficacy.sf(0.3) * toxicity.cdf(0.3))
    assert dose["efficacy_interval"] == pytest.approx(efficacy.interval(0.9))
    assert dose["toxicity_interval"] == pytest.approx(toxicity.interval(0.9))
