"""Random scenarios, for judging a design beyond a hand-picked few."""

from collections.abc import Sequence

import numpy as np
from scipy.special import expit, logit

from r2dt.errors import InputError
from r2dt.scenario import Scenario

SHAPES = ("rising", "plateau", "peaked")


def random_scenarios(count: int, doses: int, seed: int = 0) -> dict[str, Scenario]:
    """Draw scenarios named by their shape and number, such as ``plateau 2``.

    The shapes take turns, and asking for more scenarios leaves the earlier ones as they were.

    - Toxicity rises. The top dose's is uniform on (0.1, 0.7), and the others are sorted uniforms
      between 0.02 and that.
    - The highest efficacy is uniform on (0.4, 0.9). It is reached at the top dose (``rising``), at
      a random lower dose and then held (``plateau``), or at a random lower dose and then lost
      (``peaked``). Efficacies before it, and after a peak, are sorted uniforms between 0.05 and it.

    Examples
    --------
    >>> list(random_scenarios(4, doses=5))
    ['rising 1', 'plateau 2', 'peaked 3', 'rising 4']
    """
    if count < 1 or doses < 2:
        raise InputError("random scenarios need a count of at least 1, and at least 2 doses")
    rng = np.random.default_rng(seed)
    scenarios = {}
    for index in range(count):
        shape = SHAPES[index % len(SHAPES)]
        top_toxicity, top_efficacy = rng.uniform(0.1, 0.7), rng.uniform(0.4, 0.9)
        toxicity = [*np.sort(rng.uniform(0.02, top_toxicity, doses - 1)), top_toxicity]
        peak = doses - 1 if shape == "rising" else int(rng.integers(doses - 1))
        efficacy = np.full(doses, top_efficacy)
        efficacy[:peak] = np.sort(rng.uniform(0.05, top_efficacy, peak))
        if shape == "peaked":
            efficacy[peak + 1 :] = np.sort(rng.uniform(0.05, top_efficacy, doses - peak - 1))[::-1]
        scenarios[f"{shape} {index + 1}"] = Scenario(tuple(efficacy), tuple(toxicity))
    return scenarios


def emax_scenarios(count: int, doses: Sequence[float], seed: int = 0) -> dict[str, Scenario]:
    """Draw scenarios whose curves are smooth and never fall, named ``emax 1`` onwards.

    - Efficacy at the amount d is Emax / (1 + (ED50 / d) ** h). Emax is uniform on (0.5, 0.95), h on
      (1, 4), and log ED50 between the logs of half the lowest dose and of the top dose.
    - The logit of toxicity is a line in log dose. The top dose's toxicity is uniform on (0.1, 0.7),
      and the lowest's between 0.02 and half of that.
    """
    if count < 1 or len(doses) < 2 or min(doses) <= 0:
        raise InputError("Emax scenarios need a count of at least 1, and at least 2 doses above 0")
    rng, x, scenarios = np.random.default_rng(seed), np.log(doses), {}
    for number in range(1, count + 1):
        emax, h, log_ed50 = rng.uniform([0.5, 1, x[0] - np.log(2)], [0.95, 4, x[-1]])
        top = rng.uniform(0.1, 0.7)
        toxicity = expit(np.interp(x, x[[0, -1]], logit([rng.uniform(0.02, top / 2), top])))
        efficacy = emax * expit(h * (x - log_ed50))
        scenarios[f"emax {number}"] = Scenario(tuple(efficacy), tuple(toxicity))
    return scenarios
