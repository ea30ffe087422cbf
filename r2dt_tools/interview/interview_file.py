"""Write an interview: the questions to print, and the answers file to fill in."""

from itertools import count
from pathlib import Path
from string import Template

from r2dt.elicitation.answers import OUTCOMES
from r2dt.elicitation.interview import Interview
from r2dt.errors import InputError
from r2dt.files.document import Document
from r2dt_tools.interview.questionnaire import questionnaire
from r2dt_tools.output import check_writable, write_whole


def write_interview(interview: Interview, folder: str | Path) -> tuple[Path, Path]:
    """Write ``questions.html`` and ``answers.yml`` in a folder, and return their paths.

    If ``answers.yml`` is there already and has been edited, nothing is written.
    """
    if not isinstance(interview, Interview):
        raise InputError("write_interview needs an Interview, such as Interview(0.5, 0.35)")
    folder = Path(folder)
    questions, answers = folder / "questions.html", folder / "answers.yml"
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        cause = f"cannot be a folder ({error.strerror})"
        raise InputError(f"{folder}: {cause}; choose another") from None
    check_writable(questions)
    check_writable(answers)
    if answers.exists() and not _is_untouched(answers):
        fix = "move it, or choose another folder"
        raise InputError(f"{answers}: may hold a clinician's answers; {fix}")
    write_whole(questions, questionnaire(interview))
    write_whole(answers, blank_answers(interview))
    return questions, answers


def blank_answers(interview: Interview) -> str:
    """An answers file with null for every answer."""
    number, parts = count(1), {}
    for outcome in OUTCOMES:
        parts[outcome] = "\n".join(
            f"    - {{between: [{low}, {high}], certain: null}}  # question {next(number)}"
            for low, high in interview.lotteries(outcome)
        )
    parts["trade_offs"] = "\n".join(
        f"  - [[{efficacy}, {toxicity}], [{other}, null]]  # question {next(number)}"
        for (efficacy, toxicity), other in interview.trade_offs()
    )
    blank = Path(__file__).with_name("answers.txt").read_text(encoding="utf-8")
    return Template(blank).substitute(vars(interview) | parts)


def _is_untouched(path: Path) -> bool:
    """Whether a file is exactly the blank that its own reference points would give."""
    try:
        content = Document(path).content
        earlier = Interview(*(content[outcome]["reference"] for outcome in OUTCOMES))
        return path.read_text(encoding="utf-8") == blank_answers(earlier)
    except (ValueError, LookupError, TypeError):
        return False
