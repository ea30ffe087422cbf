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
    parser = ArgumentParser(
        prog="r2dt", description="Decision-theoretic dose finding, for research and teaching."
    )
    parser.add_argument("--version", action="version", version=f"r2dt {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, home: str, summary: str) -> ArgumentParser:
        """Add a command, whose ``run_`` function is in the module ``home``."""
        added = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        added.set_defaults(home=home)
        return added

    book = command("book", "publishing", "execute the notebooks and build the book")
    _add_folder(book, f"default: {BOOK_FOLDER}, or <the study's name>-book", default=BOOK_FOLDER)
    _add_run(book, trials=BOOK_TRIALS)
    _add_list(book, "--only", "CHAPTER", "execute only this chapter; repeatable")
    _add_edition(book)
    book.add_argument(
        "--pdf",
        nargs="?",
        const=True,
        default=False,
        type=Path,
        metavar="BROWSER",
        help="also write it as one PDF, with Chromium, Chrome or Edge, whose path may be given",
    )

    figure = command("figure", "publishing", "regenerate single figures and tables of the book")
    figure.add_argument("names", nargs="+", metavar="NAME", help="such as figure-4 or table-a2")
    _add_folder(figure, "default: _build", type=Path, default=Path("_build"))
    _add_run(figure, trials=BOOK_TRIALS)
    _add_edition(figure)

    simulate = command("simulate", "simulation", "simulate a study's designs in its scenarios")
    _add_study(simulate)
    _add_run(simulate, trials=2000)
    simulate.add_argument("--workers", type=int, default=1, help="processes; -1 for every core")
    _add_list(simulate, "--design", "NAME", "repeatable; default: all")
    _add_list(simulate, "--scenario", "NAME", "repeatable; default: all")
    simulate.add_argument(
        "--by-sample-size", action="store_true", help="rows for a trial ending after each cohort"
    )
    _add_output(simulate, "table", "csv", "json")

    tune = command(
        "tune", "simulation", "find stopping thresholds for a stated rate of wrong stops"
    )
    tune.add_argument("study", metavar="STUDY", help=STUDY_HELP)
    tune.add_argument("--design", metavar="NAME", help="default: the study's first")
    tune.add_argument(
        "--wrong-stops", required=True, metavar="RATE", help="the most allowed, such as 10%%"
    )
    _add_list(tune, "--keep", "KEY", "a threshold not to change", default=[])
    _add_run(tune, trials=2000)
    _add_figure(tune, "the trade")
    _add_output(tune, "table", "json")

    next_dose = command("next", "decisions", "choose the next dose from the outcomes so far")
    _add_study(next_dose)
    _add_trial_so_far(next_dose, required=True)
    _add_figure(next_dose, "the patients and the posteriors")
    _add_output(next_dose, "table", "json")

    paths = command(
        "paths", "decisions", "list the outcomes of the next cohorts and their decisions"
    )
    _add_study(paths)
    _add_trial_so_far(paths, required=False)
    paths.add_argument("--cohorts", type=int, default=1, help="1 to 3; default: 1")
    paths.add_argument("--scenario", metavar="NAME", help="give each path's probability")
    _add_figure(paths, "them")
    _add_output(paths, "table", "csv", "json")

    interview = command("interview", "elicitation", "write the questions to put to a clinician")
    for outcome in "efficacy", "toxicity":
        interview.add_argument(
            f"--{outcome}-reference", required=True, metavar="P", help="such as 0.35 or 35%%"
        )
    _add_folder(interview, "for questions.html and answers.yml", type=Path, required=True)

    elicit = command("elicit", "elicitation", "fit a utility to a clinician's answers")
    elicit.add_argument("answers", type=Path, metavar="ANSWERS", help="an answers file")
    _add_figure(elicit, "the answers and the fit")
    _add_output(elicit, "yaml", "json")

    report = command("report", "publishing", "write a study's design report as one HTML file")
    report.add_argument("study", metavar="STUDY", help=STUDY_HELP)
    _add_folder(report, "for report.html; default: <the study's name>-report", type=Path)
    _add_run(report, trials=2000)
    _add_trial_so_far(report, required=False)

    notebooks = command("notebooks", "publishing", "copy the notebooks and their data to a folder")
    notebooks.add_argument("folder", type=Path, metavar="DIR", help="nothing in it is overwritten")
    notebooks.add_argument("--no-solutions", action="store_true", help="strip the answers")
    return parser


def _add_study(parser: ArgumentParser) -> None:
    parser.add_argument(
        "study", nargs="?", default="paper", metavar="STUDY", help=f"{STUDY_HELP}; default: paper"
    )


def _add_run(parser: ArgumentParser, trials: int) -> None:
    parser.add_argument("--trials", type=int, default=trials, help=f"default: {trials}")
    parser.add_argument("--seed", type=int, default=DEFAULT_SEED, help=f"default: {DEFAULT_SEED}")


def _add_list(parser: ArgumentParser, flag: str, name: str, words: str, **options: Any) -> None:
    parser.add_argument(flag, action="append", metavar=name, help=words, **options)


def _add_folder(parser: ArgumentParser, words: str, **options: Any) -> None:
    parser.add_argument("--out", metavar="DIR", help=words, **options)


def _add_figure(parser: ArgumentParser, what: str) -> None:
    parser.add_argument("--figure", type=Path, metavar="FILE", help=f"draw {what}: PNG, PDF or SVG")
    parser.add_argument("--style", help=STYLE_HELP)


def _add_edition(parser: ArgumentParser) -> None:
    parser.add_argument("--study", help=f"the paper's five chapters, for {STUDY_HELP}")
    parser.add_argument("--style", help=STYLE_HELP)
    parser.add_argument("--fresh", action="store_true", help="reuse nothing from earlier builds")


def _add_trial_so_far(parser: ArgumentParser, required: bool) -> None:
    parser.add_argument("--design", metavar="NAME", help="default: the study's first")
    source = parser.add_mutually_exclusive_group(required=required)
    source.add_argument("--outcomes", help='such as "1NNE 2EEB"')
    source.add_argument("--patients", type=Path, metavar="FILE", help="a CSV file or a workbook")


def _add_output(parser: ArgumentParser, *formats: str) -> None:
    parser.add_argument(
        "--format", dest="form", choices=formats, default=formats[0], help=f"default: {formats[0]}"
    )
    parser.add_argument("--out", type=Path, metavar="FILE", help="default: standard output")
