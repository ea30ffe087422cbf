"""Reference-dependent, decision-theoretic dose finding.

An independent reproduction of Hall, Wilson, Barber and Brown (2025), for research and teaching.
"""

from importlib import import_module
from typing import Any

# Names load on first use, so that `r2dt --help` need not wait for SciPy and pandas.
_PUBLIC = {
    "utility": ["Utility", "Attitude", "R2DTUtility", "EffToxU", "EffToxContour"],
    "model": ["Normal", "LogisticPrior", "Prior"],
    "calibration": ["PriorMeaning"],
    "stopping": ["StoppingRule", "Admissibility", "UtilityAdmissibility", "UtilityStop"],
    "trial": ["Trial", "Counts"],
    "design": ["Design"],
    "decision": ["Decision"],
    "scenario": ["Scenario"],
    "scenario_generator": ["random_scenarios"],
    "simulation": ["simulate"],
    "results": ["Results"],
    "paths": ["pathways"],
    "single_trial": ["follow_trial"],
    "elicitation.answers": ["Lottery", "OutcomeAnswers", "Answers"],
    "elicitation.fit": ["elicit", "Elicited"],
    "study": ["Study"],
    "files.study_file": ["load_study"],
    "files.answers_file": ["load_answers"],
    "files.patient_file": ["load_patients"],
    "files.bundled": ["data_file"],
    "publishing.report": ["write_report"],
    "publishing.handout": ["hand_out"],
    "publishing.book": ["build_book"],
    "errors": ["InputError", "AccuracyError", "FitWarning"],
}
_MODULE_OF = {name: module for module, names in _PUBLIC.items() for name in names}
_NEED_THE_BOOK_EXTRA = {"write_report", "build_book"}
__all__ = [name for name in _MODULE_OF if name not in _NEED_THE_BOOK_EXTRA]
__version__ = "1.0.0"


def __getattr__(name: str) -> Any:
    if name not in _MODULE_OF:
        raise AttributeError(f"module 'r2dt' has no attribute {name!r}")
    return getattr(import_module(f"r2dt.{_MODULE_OF[name]}"), name)


def __dir__() -> list[str]:
    return __all__
