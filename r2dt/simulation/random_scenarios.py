"""Random scenarios, for judging a design beyond a hand-picked few."""

import numpy as np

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
