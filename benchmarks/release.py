"""Compare this checkout with the last release: its results, and its speed."""

from statistics import mean

from benchmarks.book import builds
from benchmarks.sections import table
from benchmarks.study import SEEDS, WHOLE_STUDY
from benchmarks.timing import RELEASE, ROOT, beside, release, run


def measure() -> list[str]:
    with release() as old:
        for checkout in (ROOT, old):  # so that neither pays for compiling its source
            run(checkout, "-m", "compileall", "-q", *map(str, checkout.glob("r2dt*")))
        cold, old_cold = (builds(checkout)[0].elapsed for checkout in (ROOT, old))
        pairs = [[run(each, *WHOLE_STUDY, seed) for each in (ROOT, old)] for seed in SEEDS]
        script = str(ROOT / "benchmarks" / "tasks.py"), "recommended"
        rounds = [[float(run(each, *script).printed) for each in (ROOT, old)] for _ in SEEDS]
    now, before = (mean(each.processor for each in runs) for runs in zip(*pairs, strict=True))
    same = all(new.printed == previous.printed for new, previous in pairs)
    return [
        table(
            ["Task", "Ratio", "Now (s)", f"{RELEASE} (s)"],
            beside("`r2dt book` with nothing stored, elapsed", cold, old_cold),
            beside("`r2dt simulate paper`, processor time", now, before),
            beside(
                "Simulating `recommended`, processor time", *map(min, zip(*rounds, strict=True))
            ),
        ),
        f"On {len(SEEDS)} seeds the study's results were {'identical' if same else 'DIFFERENT'}.",
    ]
