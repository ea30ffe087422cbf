"""Time simulations, each model, and what each second numerical path saves."""

from benchmarks.sections import table
from benchmarks.timing import ROOT, beside, run, seconds

SEEDS = "1", "2", "3"
ROUNDS = 5  # the quickest is kept, since other work on a machine can only add time
WHOLE_STUDY = "-m", "r2dt", "simulate", "paper", "--by-sample-size", "--format", "csv", "--seed"
TASKS = {
    "sweep": "The recalibrated prior: 2 designs × 1,000 random scenarios × 10 trials",
    "cell": "One design and scenario, 2,000 trials",
    "patients": "The same with 150 patients, 50 trials",
    "doses": "The same with 12 doses, 200 trials",
    "decision": "One decision, with set-up",
}
SECOND_PATHS = {
    "The sketch: the paper's design, 10 scenarios × 2,000 trials": ("paper", "sketch"),
    "Factoring: `recommended`, 10 scenarios × 2,000 trials": ("recommended", "factored"),
    "Factoring: `recommended`, 10 scenarios × 20 trials": ("few recommended", "factored"),
}


def times(*rivals: tuple[str, ...]) -> list[float]:
    """Each task's quickest time. They take turns, since a machine's speed drifts."""
    script = str(ROOT / "benchmarks" / "tasks.py")
    rounds = [[float(run(ROOT, script, *task).printed) for task in rivals] for _ in range(ROUNDS)]
    return [min(each) for each in zip(*rounds, strict=True)]


def measure() -> list[str]:
    alone, shared = (run(ROOT, *WHOLE_STUDY, SEEDS[0], "--workers", count) for count in "12")
    tasks = zip(TASKS.values(), times(*((task,) for task in TASKS)), strict=True)
    usual, increasing, plateau = times(("logistic",), ("increasing",), ("plateau",))
    recommended, safeguarded = times(("recommended",), ("safeguarded",))
    paths = [beside(label, *times(task[:1], task)) for label, task in SECOND_PATHS.items()]
    return [
        "These are processor times, each in a fresh process with nothing stored. The first is the "
        "whole command. The others are the quickest of five runs, timed after import. The last "
        "four use the costliest stopping rule, which excludes doses by their utility.",
        table(
            ["Task", "Seconds"],
            [
                "`r2dt simulate paper`: 12 designs × 10 scenarios × 2,000 trials",
                seconds(alone.processor),
            ],
            *([label, seconds(time)] for label, time in tasks),
        ),
        f"The first needed {alone.megabytes:.0f} MB of memory. Two workers took "
        f"{shared.elapsed / alone.elapsed:.2f} of one's elapsed time, and gave "
        f"{'the same' if shared.printed == alone.printed else 'DIFFERENT'} results.",
        f"Toxicity that can only increase costs **{increasing / usual:.1f} times** as much as the "
        f"paper's model, and a plateau in efficacy **{plateau / usual:.1f} times**, for one design "
        f"in 10 scenarios × 500 trials. At 2,000 trials, `recommended` takes "
        f"**{recommended / safeguarded:.2f} times** as long as `safeguarded`.",
        "Each second numerical path is timed with it and without. Small jobs are never sketched.",
        table(["Path and job", "Ratio", "With (s)", "Without (s)"], *paths),
    ]
