"""`r2dt book --study`: the paper's five chapters, as a site about one study."""

import re
import shutil

import pandas as pd
import pytest
from bs4 import BeautifulSoup

import r2dt
from r2dt.files.bundled import DATA
from tests.conftest import ROOT
from tests.random_studies import AWKWARD, write_study

pytestmark = pytest.mark.full
TRIALS = 20
CHAPTERS = "utility-theory elicitation method-comparison stopping-rules comparator-sensitivity"
NO_R2DT = "matchpoint-study.yml"
BUNDLED = [
    path.name
    for path in sorted(DATA.glob("*-study.yml"))
    if "\nscenarios:" in path.read_text("utf-8") and path.name != NO_R2DT
]


def built(cli, study, folder):
    """Build in the default folder, check what holds for every study, and return the pages' text."""
    status, printed, errors = cli("book", "--study", study, "--trials", TRIALS)
    site = folder / f"{study.stem}-book"
    assert status == 0 and printed == f"{site / 'index.html'}\n", errors
    names = {path.stem for path in site.glob("*.html")} - {"genindex", "search"}
    assert names == {"index", *CHAPTERS.split()}

    texts = {}
    for name in names:
        html = (site / f"{name}.html").read_text(encoding="utf-8")
        article = BeautifulSoup(html, "html.parser").select_one("article")
        assert str(folder) not in html and str(ROOT) not in html
        assert not article.select("b:-soup-contains('up'), i:-soup-contains('m²'), .exercise")
        for link in article.select("a[href]"):
            target = link["href"].split("#")[0]
            assert "://" in target or (site / target).exists(), (name, target)
        for script in article.select("script, style"):
            script.decompose()
        texts[name] = " ".join(article.get_text().split())
        assert not re.search(r"Exercise|The book found|corrected prior|\bnan\b", texts[name]), name

    loaded, table = r2dt.load_study(study), pd.read_csv(site / "tables" / "table-3.csv", dtype=str)
    design = next(d for d in loaded.designs.values() if isinstance(d.utility, r2dt.R2DTUtility))
    ours = r2dt.simulate(design, loaded.scenarios, TRIALS).selection()["selected_pct"]
    assert table["selected_pct"][: len(ours)].astype(float).tolist() == pytest.approx(ours.tolist())
    assert (site / "figures" / "figure-4.csv").exists()
    return texts


@pytest.mark.parametrize("name", BUNDLED)
def test_a_bundled_study(tmp_path, monkeypatch, cli, name):
    monkeypatch.chdir(tmp_path)
    built(cli, shutil.copytree(DATA, tmp_path / "data") / name, tmp_path)


def test_a_study_with_no_r2dt_design_is_refused(tmp_path, monkeypatch, cli):
    monkeypatch.chdir(tmp_path)
    status, printed, errors = cli("book", "--study", DATA / NO_R2DT)
    assert (status, printed) == (2, "") and "has no R2DT design; add one" in errors
    assert not list(tmp_path.iterdir())


def test_a_study_unlike_the_papers_and_one_of_its_figures(tmp_path, monkeypatch, cli):
    monkeypatch.chdir(tmp_path)
    text = (ROOT / "tests" / "five-doses.yml").read_text(encoding="utf-8")
    (study := tmp_path / "mine.yml").write_text(f"title: '{AWKWARD[0]}'\n{text}", encoding="utf-8")
    texts = built(cli, study, tmp_path)
    assert texts["index"].startswith(AWKWARD[0]) and "Low dose best" in texts["method-comparison"]
    assert not any(re.search(r"mg/kg|[Ss]cenario \d", text) for text in texts.values())

    assert cli("figure", "figure-4", "--study", study, "--trials", TRIALS)[0] == 0
    alone, in_book = (tmp_path / each / "figures/figure-4.png" for each in ("_build", "mine-book"))
    assert alone.read_bytes() == in_book.read_bytes()


@pytest.mark.parametrize("seed", [0, 1, 3])
def test_a_random_study(tmp_path, monkeypatch, cli, seed):
    monkeypatch.chdir(tmp_path)
    texts = built(cli, write_study(seed, tmp_path), tmp_path)
    assert f"Mine {AWKWARD[seed % 4]}" in texts["method-comparison"]
