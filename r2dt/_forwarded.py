"""The one way from ``r2dt`` to ``r2dt_tools``: old names and module paths, loaded on first use."""

import sys
from importlib import import_module
from importlib.abc import Loader
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from types import CodeType, ModuleType
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from r2dt_tools import *  # noqa: F403

_READER = "columns current_dose headings patient_checks patient_file patient_table proposal"
_READER += " section_to_paste sheets table_kind times"
# Each module, and the paths under r2dt by which a release knew it.
FORMERLY = {
    "r2dt._forwarded": "_moved",
    "r2dt.designs.choices": "choice designs.batch",
    "r2dt.designs.decision": "decision",
    "r2dt.designs.model_based": "design",
    "r2dt.designs.pathways": "paths",
    "r2dt.designs.safety_warnings": "designs.cautions",
    "r2dt.elicitation.diagnostics": "elicitation.doubts",
    "r2dt.elicitation.joint_fit": "elicitation.together",
    "r2dt.files.study_file": "study files.study",
    "r2dt.models.calibration": "calibration",
    "r2dt.models.increasing": "models.plateau",
    "r2dt.models.posterior": "model posterior models.prior",
    "r2dt.simulation.cohorts": "cohorts simulation.deciding simulation.stepping",
    "r2dt.simulation.complete_information": "simulation.full_knowledge",
    "r2dt.simulation.measures": "measures",
    "r2dt.simulation.one_trial": "single_trial",
    "r2dt.simulation.patients": "latent_patients",
    "r2dt.simulation.random_scenarios": "scenario_generator",
    "r2dt.simulation.results": "results",
    "r2dt.simulation.running_totals": "totals",
    "r2dt_tools.book": "publishing",
    "r2dt_tools.book.build": "publishing.book",
    "r2dt_tools.book.display": "publishing.page",
    "r2dt_tools.book.paper_results": "published",
    "r2dt_tools.cli": "cli",
    "r2dt_tools.interview.interview_file": "files.interview_file",
    "r2dt_tools.interview.questionnaire": "files.questionnaire",
    "r2dt_tools.output": "files.output",
    "r2dt_tools.store.folder": "simulation.store",
    **{f"r2dt_tools.patients.{name}": f"files.{name}" for name in _READER.split()},
}
MODULES = {old: new for new, paths in FORMERLY.items() for old in paths.split()}


def __getattr__(name: str) -> Any:
    """A name from the table in ``r2dt_tools/__init__.pyi``."""
    if name.startswith("_"):  # Python asks every module for some of these
        raise AttributeError(name)
    return getattr(import_module("r2dt_tools"), name)


class OldPaths(Loader):
    """An import hook that makes an old path another name for the module that replaced it."""

    def successor(self, name: str) -> str | None:
        top, _, path = name.partition(".")
        package, _, inside = path.partition(".")
        moved_with_it = f"{MODULES[package]}.{inside}" if package in ("cli", "publishing") else None
        return MODULES.get(path, moved_with_it) if top == "r2dt" else None

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        if name == "r2dt.publishing":  # it holds only modules, and two of them have new names
            return ModuleSpec(name, None, is_package=True)
        new = self.successor(name)
        return ModuleSpec(name, self) if new and find_spec(new) else None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(str(self.successor(module.__name__)))

    def get_code(self, name: str) -> CodeType:
        """What ``python -m`` runs."""
        run = f"import runpy; runpy.run_module({self.successor(name)!r}, run_name='__main__')"
        return compile(run, name, "exec")
