// The formulas that the explorers repeat from r2dt/utility.py. A browser test compares the two.

function value(attitude, gain) {
  if (gain === 0) return 0;
  if (gain > 0) return gain ** attitude.gain_power;
  return -attitude.loss_aversion * (-gain) ** attitude.loss_power;
}

function marginal(attitude, probability, rising) {
  const at = (p) => value(attitude, (rising ? 1 : -1) * (p - attitude.reference));
  const [worst, best] = rising ? [at(0), at(1)] : [at(1), at(0)];
  return (at(probability) - worst) / (best - worst);
}

function join({ k_efficacy, k_toxicity }, e, t) {
  return k_efficacy * e + k_toxicity * t + (1 - k_efficacy - k_toxicity) * e * t;
}

function jointUtility(utility, efficacy, toxicity) {
  return join(utility, marginal(utility.efficacy, efficacy, true), marginal(utility.toxicity, toxicity, false));
}

// The toxicity at which a given efficacy has the given utility, or null if none does.
function contourToxicity(utility, efficacy, level) {
  const above = (toxicity) => jointUtility(utility, efficacy, toxicity) >= level;
  if (!above(0) || above(1)) return null;
  let [low, high] = [0, 1];
  while (high - low > 1e-4) {
    const middle = (low + high) / 2;
    [low, high] = above(middle) ? [middle, high] : [low, middle];
  }
  return low;
}
