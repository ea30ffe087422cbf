"""The commands and their flags."""

from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from r2dt import __version__
from r2dt.files.bundled import STUDIES
from r2dt.limits import BOOK_TRIALS, DEFAULT_SEED
from r2dt_tools.book import BOOK_FOLDER

STUDY_HELP = f"a study file, or one of {', '.join(STUDIES)}"
STYLE_HELP = "a Matplotlib style sheet, or the name of one, such as slides or dark_background"


def build_parser() -> ArgumentParser:
    purpose = "Decision-theoretic dose finding, for research and teaching."
    parser = ArgumentParser(prog="r2dt", description=purpose)
    parser.add_argument("--version", action="version", version=f"r2dt {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, home: str, summary: str) -> ArgumentParser:
        """Add a command, whose ``run_`` function is in the module ``home``."""
        added = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        added.set_defaults(home=home)
        return added

    book = command("book", "publishing", "execute the notebooks and build the book")
    folders = f"default: {BOOK_FOLDER}, or <the study's name>-book"
    _add(book, "--out DIR", folders, default=BOOK_FOLDER)
    _add_run(book, trials=BOOK_TRIALS)
    _add(book, "--only CHAPTER", "execute only this chapter; repeatable", action="append")
    _add_edition(book)
    pdf = "also write it as one PDF, with Chromium, Chrome or Edge, whose path may be given"
    _add(book, "--pdf BROWSER", pdf, nargs="?", const=True, default=False, type=Path)

    figure = command("figure", "publishing", "regenerate single figures and tables of the book")
    _add(figure, "names NAME", "such as figure-4 or table-a2", nargs="+")
    _add(figure, "--out DIR", "default: _build", type=Path, default=Path("_build"))
    _add_run(figure, trials=BOOK_TRIALS)
    _add_edition(figure)

    simulate = command("simulate", "simulation", "simulate a study's designs in its scenarios")
    _add_study(simulate)
    _add_run(simulate, trials=2000)
    _add(simulate, "--workers", "processes; -1 for every core", type=int, default=1)
    _add(simulate, "--design NAME", "repeatable; default: all", action="append")
    _add(simulate, "--scenario NAME", "repeatable; default: all", action="append")
    sizes = "rows for a trial ending after each cohort"
    _add(simulate, "--by-sample-size", sizes, action="store_true")
    _add_output(simulate, "table", "csv", "json")

    aim = "find stopping thresholds for a stated rate of wrong stops"
    tune = command("tune", "simulation", aim)
    _add(tune, "study STUDY", STUDY_HELP)
    _add(tune, "--design NAME", "default: the study's first")
    _add(tune, "--wrong-stops RATE", "the most allowed, such as 10%%", required=True)
    _add(tune, "--keep KEY", "a threshold not to change", action="append", default=[])
    _add_run(tune, trials=2000)
    _add_figure(tune, "the trade")
    _add_output(tune, "table", "json")

    next_dose = command("next", "decisions", "choose the next dose from the outcomes so far")
    _add_study(next_dose)
    _add_trial_so_far(next_dose, required=True)
    _add_figure(next_dose, "the patients and the posteriors")
    _add_output(next_dose, "table", "json")

    aim = "list the outcomes of the next cohorts and their decisions"
    paths = command("paths", "decisions", aim)
    _add_study(paths)
    _add_trial_so_far(paths, required=False)
    _add(paths, "--cohorts", "1 to 3; default: 1", type=int, default=1)
    _add(paths, "--scenario NAME", "give each path's probability")
    _add_figure(paths, "them")
    _add_output(paths, "table", "csv", "json")

    interview = command("interview", "elicitation", "write the questions to put to a clinician")
    _add(interview, "--efficacy-reference P", "such as 0.35 or 35%%", required=True)
    _add(interview, "--toxicity-reference P", "such as 0.35 or 35%%", required=True)
    _add(interview, "--out DIR", "for questions.html and answers.yml", type=Path, required=True)

    elicit = command("elicit", "elicitation", "fit a utility to a clinician's answers")
    _add(elicit, "answers ANSWERS", "an answers file", type=Path)
    _add_figure(elicit, "the answers and the fit")
    _add_output(elicit, "yaml", "json")

    report = command("report", "publishing", "write a study's design report as one HTML file")
    _add(report, "study STUDY", STUDY_HELP)
    _add(report, "--out DIR", "for report.html; default: <the study's name>-report", type=Path)
    _add_run(report, trials=2000)
    _add_trial_so_far(report, required=False)

    notebooks = command("notebooks", "publishing", "copy the notebooks and their data to a folder")
    _add(notebooks, "folder DIR", "nothing in it is overwritten", type=Path)
    _add(notebooks, "--no-solutions", "strip the answers", action="store_true")
    return parser


def _add(parser: Any, usage: str, words: str, **options: Any) -> None:
    """Add an argument to a parser or a group, as its help shows it: ``--out DIR``, say."""
    name, _, value = usage.partition(" ")
    parser.add_argument(name, help=words, **options, **({"metavar": value} if value else {}))


def _add_study(parser: ArgumentParser) -> None:
    _add(parser, "study STUDY", f"{STUDY_HELP}; default: paper", nargs="?", default="paper")


def _add_run(parser: ArgumentParser, trials: int) -> None:
    _add(parser, "--trials", f"default: {trials}", type=int, default=trials)
    _add(parser, "--seed", f"default: {DEFAULT_SEED}", type=int, default=DEFAULT_SEED)


def _add_figure(parser: ArgumentParser, what: str) -> None:
    _add(parser, "--figure FILE", f"draw {what}: PNG, PDF or SVG", type=Path)
    _add(parser, "--style", STYLE_HELP)


def _add_edition(parser: ArgumentParser) -> None:
    _add(parser, "--study", f"the paper's five chapters, for {STUDY_HELP}")
    _add(parser, "--style", STYLE_HELP)
    _add(parser, "--fresh", "reuse nothing from earlier builds", action="store_true")


def _add_trial_so_far(parser: ArgumentParser, required: bool) -> None:
    _add(parser, "--design NAME", "default: the study's first")
    source = parser.add_mutually_exclusive_group(required=required)
    _add(source, "--outcomes", 'such as "1NNE 2EEB"')
    _add(source, "--patients FILE", "a CSV file or a workbook", type=Path)


def _add_output(parser: ArgumentParser, *forms: str) -> None:
    _add(parser, "--format", f"default: {forms[0]}", dest="form", choices=forms, default=forms[0])
    _add(parser, "--out FILE", "default: standard output", type=Path)
