import re
import warnings

import pytest
import yaml
from pydantic import TypeAdapter

import r2dt
from r2dt import InputError, load_study
from r2dt.files.study_file import _StudyFile
from tests.conftest import ROOT

NAME = "paper-study.yml"
TEXT = (ROOT / "data" / NAME).read_text()


def contents(study):
    return study.designs, study.scenarios


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("newline", ["\r\n", "\r"])
def test_encodings_and_line_endings(paper, tmp_path, encoding, newline):
    (tmp_path / NAME).write_bytes(TEXT.replace("\n", newline).encode(encoding))
    assert contents(load_study(tmp_path / NAME)) == contents(paper)


def test_a_legacy_code_page_is_read_with_a_warning(tmp_path):
    (tmp_path / NAME).write_bytes(TEXT.replace("mg/kg", "µg").encode("cp1252"))
    with pytest.warns(UserWarning, match="Windows-1252"):
        assert load_study(tmp_path / NAME).trial.dose_unit == "µg"


@pytest.mark.parametrize(
    "change",
    [
        ("reference: 0.35", "reference: 35%"),
        ("p_efficacy: 0.075", "p_efficacy: 7.5 %"),
        ("k_efficacy: 0.25", "k_efficacy: 0,25"),
        ("k_toxicity: 0.15", "k_toxicity:\t15e-2"),
        ("mean: -3.17", "mean: −3.17"),
        ("[20, 30", "[020, '30.0'"),
        ("cohort_size: 3", "cohort_size: 3.0"),
        ("    utility: *efftoxu", "    utility: {<<: *efftoxu, both: 0.25}"),
    ],
)
def test_other_spellings(paper, edited, change):
    assert contents(load_study(edited(NAME, change))) == contents(paper)


def test_names_stay_as_typed(edited):
    study = load_study(
        edited(NAME, ("  1: {", "  1.10: {"), ("  2: {", "  no: {"), ("  3: {", "  007: {"))
    )
    assert list(study.scenarios)[:3] == ["1.10", "no", "007"]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (("cohort_size:", "cohortsize:"), r"line 8 .*did you mean 'cohort_size'"),
        (("loss_aversion: 2", "lossaversion: 2"), r"R2DT \(1\).*did you mean 'loss_aversion'"),
        (("kind: r2dt", "kind: r2d2"), "did you mean 'r2dt'"),
        (("reference: 0.35", "reference: 35"), r"toxicity > reference\).*write 0.35 or 35%"),
        (("reference: 0.35", "reference: 135%"), "out of range"),
        (("reference: 0.35", "reference: 0,35"), "decimals with a point"),
        (("reference: 0.35", "reference: .nan"), "not a number"),
        (("reference: 0.35", "reference: "), "is empty"),
        (("start_dose: 20", "start_dose: 1,000"), "decimal comma or a thousands separator"),
        (("  2: {", "  1: {"), "line .*'1' appears twice"),
        (("[20, 30, 40, 50]", "[20, 40, 30, 50]"), "30 follows 40"),
        (("[20, 30, 40, 50]", "[0, 20, 30, 50]"), "greater than 0"),
        (("[20, 30, 40, 50]", str(list(range(20, 33)))), "limit is 12 doses"),
        (("[20, 30, 40, 50]", "[20, 30, 40]"), "scenarios > 1.*4 probabilities for 3 doses"),
        (("[0.3, 0.57, 0.75, 0.85]", "[0.3, 0.57]"), "efficacy has 2 values and toxicity 4"),
        (("max_patients: 45", "max_patients: 501"), "limit of 500 patients"),
        (("max_patients: 45\n", ""), "'max_patients' is missing"),
        (("cohort_size: 3", "cohort_size: 2.5"), "integer"),
        (("start_dose: 20", "start_dose: 25"), "not one of"),
        (("sd: 2.44", "sd: 0"), "intercept > sd"),
        (("[0.5, 0.35], [1", "[0.5, 0.9], [1"), "no contour passes through"),
        (("  R2DT (3i):\n", "  R2DT (3i):\n    never_above_toxic: true\n"), "could never act"),
        (("doses: [20", "doses: [[20"), "not valid YAML"),
        (("doses:", "loop: &a [*a]\ndoses:"), "alias contains itself"),
    ],
)
def test_faults_name_the_file_the_place_and_the_cause(edited, change, message):
    with pytest.raises(InputError, match=f"{NAME}.*{message}"):
        load_study(edited(NAME, change))


def test_size_limits(tmp_path):
    laughs = [f"k{n + 1}: &k{n + 1} [{', '.join([f'*k{n}'] * 10)}]" for n in range(9)]
    for text in "\n".join(["k0: &k0 [ha]", *laughs]), "#" * 5_000_001:
        (tmp_path / NAME).write_text(text)
        with pytest.raises(InputError, match="limit of 5 MB"):
            load_study(tmp_path / NAME)


def test_a_prior_that_misses_its_meaning_names_its_line(edited):
    path = edited("recalibrated-study.yml", ("[0.14, 0.2, 0.26, 0.33]", "[0.1, 0.7, 0.1, 0.7]"))
    with pytest.warns(r2dt.FitWarning, match=r"line \d+ \(prior > toxicity\)"):
        load_study(path)


@pytest.mark.filterwarnings("error")
def test_the_own_trial_answers_are_the_example_utilitys_to_the_nearest_point():
    answers = r2dt.load_answers(r2dt.data_file("own-trial-answers.yml"))
    exact = answers.predicted(load_study("example").design().utility)
    assert answers.given() == pytest.approx(exact, abs=0.005)


@pytest.mark.parametrize(
    "changes",
    [
        [
            ("[20, 30, 40, 50]", "[20 mg/kg, 30mg/kg, 4e1 mg/kg, 50 mg/kg]"),
            ("dose_unit: mg/kg", ""),
        ],
        [
            ("[20, 30, 40, 50]", "[20, 30, 40, 50 mg/kg]"),
            ("start_dose: 20", "start_dose: 20 mg/kg"),
        ],
    ],
)
def test_units_in_doses_are_read(paper, edited, changes):
    assert load_study(edited(NAME, *changes)).trial == paper.trial


SMALL = {
    "doses": "[10, 20]",
    "cohort_size": "3",
    "max_patients": "30",
    "designs": "{A: {kind: boin12, both: 0.6, neither: 0.4, min_efficacy: 0.2, max_toxicity: 0.3}}",
}


def small(folder, **changes):
    lines = (f"{key}: {value}\n" for key, value in (SMALL | changes).items())
    (folder / NAME).write_text("".join(lines))
    return load_study(folder / NAME)


@pytest.mark.parametrize(
    ("key", "value", "cause"),
    [
        ("doses", "[0, 10]", "control arm"),
        ("doses", "10", "should be a list"),
        ("doses", "[10]", "at least 2"),
        ("doses", "[500 mg, 1 g]", "the unit 'g' is not 'mg'"),
        ("doses", "[7,5 mg, 10 mg]", "only some doses have a unit"),
        ("cohort_size", "[1, 3]", "one whole number"),
        ("cohort_size", "0", "one whole number"),
        ("max_patients", "24-30", "one whole number"),
    ],
)
def test_the_advice_is_a_value_that_the_key_accepts(tmp_path, key, value, cause):
    with pytest.raises(InputError, match=f"{key}.*{cause}") as refusal:
        small(tmp_path, **{key: value})
    example = re.search(r"(?:such as|as in|point:) (.*)$", str(refusal.value))[1]
    assert small(tmp_path, **{key: example}).trial


@pytest.mark.parametrize(
    ("change", "advice"),
    [
        (("[20, 30, 40, 50]", "[DL1, DL2]"), "amount, such as 10, or else its level"),
        (("start_dose: 20", "start_dose: lowest"), "one of the amounts in 'doses'"),
        (("p_efficacy: 0.075", "p_efficacy: low"), "a probability, such as 0.1"),
        (("[0.5, 0.35], [1", "0.5, [1"), r"a list such as \[0.7, 0.25\]"),
        (("rescale: true", "rescale: 0.5"), "write true or false"),
        (("[0.3, 0.57, 0.75, 0.85]", "0.3"), "a probability for each dose"),
    ],
)
def test_advice_fits_the_key(edited, change, advice):
    with pytest.raises(InputError, match=advice):
        load_study(edited(NAME, change))


def test_a_cutoff_in_place_of_p_is_questioned(edited, tmp_path):
    changes = ("p_efficacy: 0.075", "p_efficacy: 0.9"), ("p: 0.1", "p: 0.8")
    with pytest.warns(UserWarning) as caught:
        load_study(edited(NAME, *changes))
        small(tmp_path, designs=SMALL["designs"].replace("both", "p_toxicity: 95%, both"))
    said = " ".join(str(warning.message) for warning in caught)
    assert "stopping > p_efficacy): 0.9 probably means 0.1:" in said
    assert "stopping > p): 0.8 probably means 0.2:" in said
    assert "line 4 (designs > A > p_toxicity): 0.95 probably means 0.05:" in said


@pytest.mark.parametrize("schema", [_StudyFile, r2dt.Answers])
def test_the_file_formats_page_defines_every_key_and_choice(schema):
    page = (ROOT / "book" / "file-formats.md").read_text(encoding="utf-8")
    rows = re.findall(r"(?m)^\| (`.*?) \|(.*\w.*)\|$", page)
    defined = {key for keys, _ in rows for key in re.findall(r"`(\w+)`", keys)}
    described = TypeAdapter(schema).json_schema()
    parts = [part.get("properties", {}) for part in (described, *described["$defs"].values())]
    fields = [field for part in parts for field in part.items()]
    assert {"min_efficacy", "reference"} <= {key for key, _ in fields} <= defined
    choices = {choice for _, kind in fields for choice in kind.get("enum", [kind.get("const")])}
    assert [choice for choice in choices - {None} if f"`{choice}`" not in page] == []


def test_the_pages_answers_are_the_interviews():
    page = (ROOT / "book" / "file-formats.md").read_text(encoding="utf-8")
    answers = (ROOT / "data" / "interview-answers.yml").read_text(encoding="utf-8")
    assert yaml.safe_load(re.search(r"(?s)# answers.yml.*?(?=```)", page)[0]) == yaml.safe_load(
        answers
    )


@pytest.mark.parametrize("line", ["escalation_limit: 0.4", "p_elimination: 0.05"])
def test_a_safeguard_left_blank_draws_a_warning_and_null_does_not(edited, line):
    key = line.split(":")[0]
    with pytest.warns(UserWarning, match=rf"line \d+ \(designs > R2DT > {key}\): is blank"):
        blank = r2dt.load_study(edited("recommended-study.yml", (line, f"{key}:")))
    with warnings.catch_warnings(action="error"):
        null = r2dt.load_study(edited("recommended-study.yml", (line, f"{key}: null")))
    assert getattr(blank.design(), key) is None and blank.designs == null.designs


def test_a_kind_matches_in_any_letter_case(edited):
    changes = ("kind: r2dt", "kind: R2DT"), ("kind: admissibility", "kind: Admissibility")
    study = r2dt.load_study(edited("recommended-study.yml", *changes))
    assert study.designs == r2dt.load_study("recommended").designs


def test_a_study_may_give_a_title_and_its_own_p_go(edited):
    study = r2dt.load_study(
        edited("recommended-study.yml", ("p_go: 0.2", "title: 1.10\np_go: 50%"))
    )
    assert (study.title, study.design().trial.p_go) == ("1.10", 0.5)
    assert (r2dt.load_study().title, r2dt.load_study().trial.p_go) == ("", 0.2)
