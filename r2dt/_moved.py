"""Keep the module paths of earlier releases importable, such as ``r2dt.measures``."""

from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

NOW_IN = {
    "calibration": ["models.calibration"],
    "choice": ["designs.choices"],
    "cohorts": ["simulation.cohorts"],
    "decision": ["designs.decision"],
    "design": ["designs.model_based"],
    "latent_patients": ["simulation.patients"],
    "measures": ["simulation.measures"],
    "model": ["models.logistic", "models.posterior"],
    "paths": ["designs.pathways"],
    "posterior": ["models.posterior"],
    "published": ["publishing.paper_results"],
    "results": ["simulation.results"],
    "scenario_generator": ["simulation.random_scenarios"],
    "single_trial": ["simulation.one_trial"],
    "study": ["files.study"],
    "totals": ["simulation.running_totals"],
    "designs.batch": ["designs.choices"],
    "designs.cautions": ["designs.safety_warnings"],
    "elicitation.doubts": ["elicitation.diagnostics"],
    "elicitation.together": ["elicitation.joint_fit"],
    "models.prior": ["models.posterior"],
    "simulation.deciding": ["simulation.cohorts"],
    "simulation.full_knowledge": ["simulation.complete_information"],
    "simulation.stepping": ["simulation.cohorts"],
}


class MovedModules:
    """An import hook that fills an old module with the names of its successors."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        package, _dot, module = name.partition(".")
        is_moved = package == "r2dt" and module in NOW_IN
        return ModuleSpec(name, self) if is_moved else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        for successor in NOW_IN[module.__name__.removeprefix("r2dt.")]:
            names = vars(import_module(f"r2dt.{successor}"))
            vars(module).update({name: names[name] for name in names if name[0] != "_"})
