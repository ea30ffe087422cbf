"""Time simulations beside the previous release, and check that their results are the same."""

from pathlib import Path
from statistics import mean, median

from benchmarks.sections import table
from benchmarks.timing import RELEASE, ROOT, beside, release, run

SEEDS = "1", "2", "3"
ROUNDS = 3
WHOLE_STUDY = "-m", "r2dt", "simulate", "paper", "--by-sample-size", "--format", "csv", "--seed"
MODELS = "logistic", "increasing", "plateau"
TASKS = {
    "sweep": "The recalibrated prior: 2 designs × 1,000 random scenarios × 10 trials",
    "cell": "One design and scenario, 2,000 trials",
    "patients": "The same with 150 patients, 50 trials",
    "doses": "The same with 12 doses, 200 trials",
    "decision": "One decision, with set-up",
}


def seconds(*rivals: tuple[Path, str]) -> list[float]:
    """Each (checkout, task)'s median time. They take turns, since a machine's speed drifts."""
    script = str(ROOT / "benchmarks" / "tasks.py")
    rounds = [[float(run(at, script, task).printed) for at, task in rivals] for _ in range(ROUNDS)]
    return [median(times) for times in zip(*rounds, strict=True)]


def measure() -> list[str]:
    with release() as old:
        for checkout in (ROOT, old):  # so that neither pays for compiling its source
            run(checkout, "-m", "compileall", "-q", "r2dt")
        pairs = [[run(each, *WHOLE_STUDY, seed) for each in (ROOT, old)] for seed in SEEDS]
        rows = [beside(TASKS[task], *seconds((ROOT, task), (old, task))) for task in TASKS]
    now, before = (mean(each.processor for each in runs) for runs in zip(*pairs, strict=True))
    same = all(new.printed == previous.printed for new, previous in pairs)
    shared = run(ROOT, *WHOLE_STUDY, SEEDS[0], "--workers", "2")
    alone, previous = pairs[0]
    usual, increasing, plateau = seconds(*((ROOT, model) for model in MODELS))
    return [
        f"These are processor times beside the previous release (commit {RELEASE}), each in a "
        "fresh process with nothing stored. The first is the whole command, averaged over three "
        "seeds. The others are medians of three runs, timed after import, and the last four use "
        "R2DT (3i), which has the costliest rule.",
        table(
            ["Task", "Ratio", "Now (s)", "Before (s)"],
            beside("`r2dt simulate paper`: 12 designs × 10 scenarios × 2,000 trials", now, before),
            *rows,
        ),
        f"For every seed, the study's CSV at every sample size was "
        f"{'identical to' if same else 'DIFFERENT from'} the previous release's. It needed "
        f"{alone.megabytes:.0f} MB of memory, against {previous.megabytes:.0f}. Two workers took "
        f"{shared.elapsed / alone.elapsed:.2f} of one's elapsed time, and gave "
        f"{'the same' if shared.printed == alone.printed else 'DIFFERENT'} results.",
        f"Toxicity that can only increase costs **{increasing / usual:.1f} times** as much as the "
        f"paper's model, and a plateau in efficacy **{plateau / usual:.1f} times**. That is for "
        f"one design in 10 scenarios × 500 trials, where the paper's model takes {usual:.1f} "
        "seconds.",
    ]
