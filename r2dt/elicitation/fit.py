"""Fit a whole interview, and feed the fit back."""

import warnings
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
import pandas as pd

from r2dt.elicitation.answers import OUTCOMES, AnswerError, Answers, name_of, rounding_of
from r2dt.elicitation.attitude import fit_attitude
from r2dt.elicitation.diagnostics import find_doubts
from r2dt.elicitation.feedback import check_questions, in_words
from r2dt.elicitation.joint_fit import UNKNOWNS, fit_together
from r2dt.elicitation.ranges import parameter_ranges
from r2dt.elicitation.weights import fit_weights, solve_weights
from r2dt.errors import FitWarning, InputError
from r2dt.stopping import ContourRule, StoppingRule
from r2dt.utility import Attitude, R2DTUtility


@dataclass(frozen=True)
class Elicited:
    """The fitted ``utility``, and the ``answers`` from which it came.

    ``rounding`` is the step to which the answers were rounded. If it is None, they show it.
    """

    utility: R2DTUtility
    answers: Answers
    rounding: float | None = None

    @property
    def step(self) -> float:
        """The step to which the answers are taken to be rounded."""
        return rounding_of(self.answers.given()) if self.rounding is None else self.rounding

    @property
    def stopping(self) -> StoppingRule | None:
        """The stopping rule, if the answers gave one."""
        return self.answers.stopping

    @property
    def threshold(self) -> float | None:
        """The utility of the stopping contour, if there is one."""
        rule = self.stopping
        return rule.threshold(self.utility) if isinstance(rule, ContourRule) else None

    def summary(self) -> list[str]:
        """A few plain sentences that say what the fit means, to read back to the clinician."""
        return in_words(self.utility)

    def parameters(self) -> dict[str, float]:
        """The ten parameters by name."""
        u = self.utility
        return _by_name([u.efficacy, u.toxicity], [u.k_efficacy, u.k_toxicity])

    def ranges(self) -> pd.DataFrame:
        """Each fitted parameter's ``estimate``, and the ``low`` and ``high`` ends of its range.

        A range is two standard errors either way, from the rounding or, if it is larger, from
        the answers' scatter. A ``loss_ratio`` is how many times as much a loss of ten points
        counts as a gain of ten. Unlike loss aversion, it can be compared between clinicians.
        """
        ranges = parameter_ranges(self.utility, self.answers, self.step)
        rows = {name: (r.estimate, r.low, r.high) for name, r in ranges.items()}
        return pd.DataFrame.from_dict(rows, orient="index", columns=["estimate", "low", "high"])

    def doubts(self) -> list[str]:
        """What :func:`elicit` warned of, each with the question to ask again."""
        return find_doubts(self.answers, self.utility, self.step)

    def residuals(self) -> pd.DataFrame:
        """Each answer beside the fit's, as probabilities. The residual is given less fitted.

        ``number`` is the question's number, and ``answer`` is its place in the answers file.
        """
        rows = [(name_of(place), *rest) for place, *rest in self.answers.questions()]
        table = pd.DataFrame(rows, columns=["answer", "question", "given"])
        table["fitted"] = self.answers.predicted(self.utility).clip(0, 1)
        table["residual"] = table["given"] - table["fitted"]
        return table.assign(number=list(self.answers.numbered().values()))

    def checks(self) -> pd.DataFrame:
        """Questions that were not asked, with the answers that the fit predicts."""
        table = pd.DataFrame(check_questions(self.utility), columns=["question", "predicted"])
        new = ~table["question"].isin(self.residuals()["question"])
        return table[new & table["predicted"].between(0, 1)].reset_index(drop=True)

    def sensitivity(self, step: float = 0.01) -> pd.DataFrame:
        """How far each parameter moves, at most, when one answer moves up or down by ``step``.

        A row is NaN if the moved answer is impossible. With no spare answers, weights are
        followed outside [0, 1].
        """
        given, base = self.answers.given(), pd.Series(self.parameters())
        moves, nudges = {}, step * np.eye(len(given))
        for (place, *_), nudge in zip(self.answers.questions(), nudges, strict=True):
            try:
                nudged = map(self.answers.answered, np.clip([given - nudge, given + nudge], 0, 1))
                table = pd.DataFrame(map(_unchecked_parameters, nudged))
                moves[name_of(place)] = (table - base).abs().max()
            except ValueError:
                moves[name_of(place)] = base * np.nan
        return pd.DataFrame(moves).T.drop(columns=[f"{each}_reference" for each in OUTCOMES])

    def to_dict(self) -> dict[str, Any]:
        """The utility and the stopping rule, in a study file's form."""
        stopping = self.answers.stopping
        return {"utility": _entry(self.utility), "stopping": stopping and _entry(stopping)}


def _entry(value: Any) -> dict[str, Any]:
    def rounded(fields: list[tuple[str, Any]]) -> dict[str, Any]:
        return {key: round(item, 8) if isinstance(item, float) else item for key, item in fields}

    return {"kind": value.kind, **asdict(value, dict_factory=rounded)}


def _by_name(attitudes: Sequence[Attitude], weights: Iterable[float]) -> dict[str, float]:
    named = {
        f"{outcome}_{name}": value
        for outcome, attitude in zip(OUTCOMES, attitudes, strict=True)
        for name, value in asdict(attitude).items()
    }
    return named | {f"k_{outcome}": k for outcome, k in zip(OUTCOMES, weights, strict=True)}


def _attitudes(answers: Answers) -> tuple[Attitude, Attitude]:
    return fit_attitude(answers.efficacy, "efficacy"), fit_attitude(answers.toxicity, "toxicity")


def _unchecked_parameters(answers: Answers) -> dict[str, float]:
    if len(answers.given()) > UNKNOWNS:
        return Elicited(fit_together(answers), answers).parameters()
    attitudes = _attitudes(answers)
    return _by_name(attitudes, solve_weights(*attitudes, answers.trade_offs))


def elicit(answers: Answers, rounding: float | None = None) -> Elicited:
    """Fit a utility to all the answers together. Eight, the fewest possible, are solved exactly.

    An answer that cannot be used raises an error. A contradiction draws a warning, and so does an
    absurd parameter or a poorly fixed weight. Each gives the question to ask again.

    Parameters
    ----------
    answers
        The interview.
    rounding
        The step to which the answers were rounded, such as 0.05. By default they show it. It
        sets the ranges and the warnings, and has no effect on the utility.

    Examples
    --------
    >>> import r2dt
    >>> fit = elicit(r2dt.load_answers(r2dt.data_file("example-answers.yml")))
    >>> print(f"{fit.utility.efficacy.gain_power:.1f}")
    0.7
    """
    if not isinstance(answers, Answers):
        raise InputError("elicit needs Answers; read a file with load_answers first")
    if rounding is not None and not 0 < rounding <= 0.5:
        raise InputError(f"a rounding of {rounding} cannot be used; write 0.05 for the nearest 5%")
    try:
        if len(answers.given()) > UNKNOWNS:
            utility = fit_together(answers)
        else:
            utility = fit_weights(*_attitudes(answers), answers.trade_offs)
    except AnswerError as error:
        number = answers.numbered().get(error.place)
        name = f"question {number}" if number else ""
        raise AnswerError(error.place, error.cause, name) from None
    fit = Elicited(utility, answers, rounding)
    for doubt in fit.doubts():
        warnings.warn(doubt, FitWarning, stacklevel=2)
    return fit
