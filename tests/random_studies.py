"""Seeded study files that span what the chapters must analyse. All of them are illustrative."""

from pathlib import Path

import numpy as np
import yaml

AWKWARD = ["*bold* $5 & <b>up</b>", "[a](b) `c` _d_ $x$", r"50% \ {e} | #f", 'O\'Neil "quoted"']
# The first studies take these in turn, so that a few of them reach every extreme.
SHAPES = [
    {"doses": 2, "scenarios": 1, "hopeless": 0, "rule": "admissibility", "added": "never above"},
    {"doses": 12, "scenarios": 3, "hopeless": 1, "rule": "utility_stop", "added": "optimism"},
    {"doses": 3, "scenarios": 50, "hopeless": 10, "rule": "admissibility", "added": "unguarded"},
    {"doses": 6, "scenarios": 2, "hopeless": 2, "rule": "utility_admissibility", "added": "none"},
]
ADDED = {
    "none": {},
    "never above": {"never_above_toxic": True, "no_skip_down": True},
    "unguarded": {"try_next_dose": True, "select_tried": True},
    "optimism": {"optimism": 1, "escalation_limit": 0.4, "p_elimination": 0.05},
}
MODELS = [
    ({}, {}),
    ({"flexible": True}, {"increasing": True}),
    ({"plateau": True}, {"increasing": True}),
    ({"increasing": True}, {}),
]


def random_study(seed: int) -> dict:
    """What a study file holds. Its R2DT design is its last, and has an awkward name."""
    rng = np.random.default_rng(seed)
    shape = SHAPES[seed % len(SHAPES)]
    if seed >= len(SHAPES):
        count = int(rng.integers(1, 9))
        shape = shape | {"doses": int(rng.integers(2, 13)), "scenarios": count}
        shape |= {"hopeless": int(rng.integers(0, count + 1))}
    doses = shape["doses"]

    def between(low, high, size=None):
        return np.round(
            np.sort(rng.uniform(low, high, size)) if size else rng.uniform(low, high), 2
        ).tolist()

    def attitude(low, high):
        powers = {"gain_power": between(0.4, 1.2), "loss_power": between(0.4, 1.2)}
        return {"reference": between(low, high), "loss_aversion": between(1, 3), **powers}

    def scenario(is_hopeless):
        efficacy, toxicity = between(0.05, 0.9, doses), between(0.02, 0.6, doses)
        if is_hopeless:
            return {"efficacy": between(0.01, 0.1, doses), "toxicity": between(0.5, 0.9, doses)}
        good = int(rng.integers(doses))
        efficacy[good], toxicity[good] = between(0.65, 0.9), between(0.02, 0.15)
        return {"efficacy": efficacy, "toxicity": toxicity}

    def prior(low, high, model):
        return {"means": np.linspace(low, high, doses).round(3).tolist(), "ess": 1, **model}

    limits = {"min_efficacy": between(0.2, 0.5), "max_toxicity": between(0.25, 0.4)}
    stopping = {"kind": shape["rule"], **limits, "p_efficacy": 0.1, "p_toxicity": 0.05}
    if shape["rule"] != "admissibility":
        point = dict(zip(("efficacy", "toxicity"), limits.values(), strict=True))
        stopping = {"kind": shape["rule"], **point, "p": 0.15}
    utility = {"kind": "r2dt", "efficacy": attitude(0.2, 0.6), "toxicity": attitude(0.15, 0.4)}
    utility |= {"k_efficacy": between(0.05, 0.7), "k_toxicity": between(0.05, 0.5)}
    designs = {}
    if seed % 2:
        designs[f"Rival {AWKWARD[seed % 3]}"] = {
            "kind": "boin12",
            "both": 0.6,
            "neither": 0.4,
            **limits,
        }
    designs[f"Mine {AWKWARD[seed % 4]}"] = {
        "utility": utility,
        "stopping": stopping,
        **ADDED[shape["added"]],
    }
    efficacy, toxicity = MODELS[(seed + seed // 4) % len(MODELS)]
    return {
        "doses": np.cumsum(rng.integers(5, 12, doses)).tolist(),
        "dose_unit": ["µg", "$/<i>m²</i>", "", "Gy"][seed % 4],
        "cohort_size": int(rng.integers(2, 5)),
        "max_patients": int(rng.integers(10, 21)),
        "prior": {"efficacy": prior(0.2, 0.6, efficacy), "toxicity": prior(0.08, 0.35, toxicity)},
        "designs": designs,
        "scenarios": {
            f"Case {number} {AWKWARD[number % 4]}": scenario(number < shape["hopeless"])
            for number in range(shape["scenarios"])
        },
    }


def write_study(seed: int, folder: Path) -> Path:
    """Write :func:`random_study` in a folder, and return the file."""
    path = Path(folder, f"random-{seed}.yml")
    text = yaml.safe_dump(random_study(seed), sort_keys=False, allow_unicode=True)
    path.write_text(text, encoding="utf-8")
    return path
