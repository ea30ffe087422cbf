"""Fit a whole interview, and feed the fit back."""

import warnings
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
import pandas as pd

from r2dt.elicitation.answers import (
    OUTCOMES,
    TOLERANCE,
    AnswerError,
    Answers,
    Lottery,
    name_of,
    predicted_trade_off,
    trade_off_question,
)
from r2dt.elicitation.attitude import fit_attitude
from r2dt.elicitation.weights import fit_weights, solve_weights
from r2dt.errors import FitWarning, InputError
from r2dt.stopping import ContourRule, StoppingRule
from r2dt.utility import Attitude, R2DTUtility


@dataclass(frozen=True)
class Elicited:
    """The fitted ``utility``, and the ``answers`` from which it came."""

    utility: R2DTUtility
    answers: Answers

    @property
    def stopping(self) -> StoppingRule | None:
        """The stopping rule, if the answers gave one."""
        return self.answers.stopping

    @property
    def threshold(self) -> float | None:
        """The utility of the stopping contour, if there is one."""
        rule = self.stopping
        return rule.threshold(self.utility) if isinstance(rule, ContourRule) else None

    def parameters(self) -> dict[str, float]:
        """The ten parameters by name."""
        u = self.utility
        return _by_name([u.efficacy, u.toxicity], [u.k_efficacy, u.k_toxicity])

    def residuals(self) -> pd.DataFrame:
        """Each answer beside the fit's, as probabilities. The residual is given less fitted."""
        rows = [(name_of(place), *rest) for place, *rest in self.answers.questions()]
        table = pd.DataFrame(rows, columns=["answer", "question", "given"])
        table["fitted"] = self.answers.predicted(self.utility)
        table["residual"] = table["given"] - table["fitted"]
        return table

    def checks(self) -> pd.DataFrame:
        """Questions that were not asked, with the answers that the fit predicts."""
        rows = []
        for outcome in OUTCOMES:
            attitude = getattr(self.utility, outcome)
            middle = attitude.reference
            low, high = round(0.4 * middle, 2), round(middle + 0.6 * (1 - middle), 2)
            for between, chance in (
                ((middle, high), 0.25),
                ((low, middle), 0.75),
                ((low, high), 0.5),
            ):
                lottery = Lottery(between, middle, chance)
                rows.append((lottery.question(outcome), lottery.predicted(attitude, outcome)))
        efficacy, toxicity = self.utility.efficacy.reference, self.utility.toxicity.reference
        for first in (efficacy, round(toxicity / 2, 2)), (round(0.8 * efficacy, 2), toxicity):
            pair = first, (round((1 + efficacy) / 2, 2), 0.0)
            rows.append((trade_off_question(pair), predicted_trade_off(pair, self.utility)))
        table = pd.DataFrame(rows, columns=["question", "predicted"])
        new = ~table["question"].isin(self.residuals()["question"])
        return table[new & table["predicted"].between(0, 1)].reset_index(drop=True)

    def sensitivity(self, step: float = 0.01) -> pd.DataFrame:
        """How far each parameter moves, at most, when one answer moves up or down by ``step``.

        Weights are followed outside [0, 1]. A row is NaN if the moved answer is impossible.
        """
        given, base = self.answers.given(), pd.Series(self.parameters())
        moves = {}
        for (place, *_), nudge in zip(self.answers.questions(), np.eye(len(given)), strict=True):
            try:
                nudged = [self.answers.answered(given + way * nudge) for way in (-step, step)]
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
    attitudes = _attitudes(answers)
    return _by_name(attitudes, solve_weights(*attitudes, answers.trade_offs))


def elicit(answers: Answers) -> Elicited:
    """Solve for the utility, or fit it by least squares if there are spare answers.

    An answer that cannot be used raises an error, and one that the fit misses by more than two
    points draws a warning. Both give the question to ask again.

    Examples
    --------
    >>> import r2dt
    >>> fit = elicit(r2dt.load_answers(r2dt.data_file("example-answers.yml")))
    >>> print(f"{fit.utility.efficacy.gain_power:.1f}")
    0.7
    """
    if not isinstance(answers, Answers):
        raise InputError("elicit needs Answers; read a file with load_answers first")
    fit = Elicited(fit_weights(*_attitudes(answers), answers.trade_offs), answers)
    fitted = answers.predicted(fit.utility)
    for (place, question, given), value in zip(answers.questions(), fitted, strict=True):
        if abs(given - value) > TOLERANCE:
            cause = f"the answer {given:g} contradicts the others, and the fit gives {value:.3f}"
            miss = AnswerError(place, f'{cause}. Ask again: "{question}"')
            warnings.warn(str(miss), FitWarning, stacklevel=2)
    return fit
