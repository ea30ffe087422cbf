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

// Solve three 50-50 lotteries, each as {ends, certain} in gains from the reference point.
// The first two have one end at the reference. No loss aversion may fit the third.
function solveAttitude(reference, gains, losses, mixed) {
  const power = ({ ends, certain }) => Math.log(0.5) / Math.log(certain / (ends[0] + ends[1]));
  const [gain_power, loss_power] = [power(gains), power(losses)];
  const excess = (side, exponent) => {
    const part = (gain) => Math.max(side * gain, 0) ** exponent;
    return (part(mixed.ends[0]) + part(mixed.ends[1])) / 2 - part(mixed.certain);
  };
  const loss_aversion = excess(1, gain_power) / excess(-1, loss_power);
  return { reference, loss_aversion, gain_power, loss_power };
}
