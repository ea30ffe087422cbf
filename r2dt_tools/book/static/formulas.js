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

const TIE = 1e-12; // utilities that differ by less are equal

// The two edges of a contour, as lists of [efficacy, toxicity]. They part where the utility is flat.
// Utility never falls along a diagonal towards the best corner, so searching the diagonals
// finds upright and level parts alike. Each is given as its sum of efficacy and toxicity.
function contourEdges(utility, level, diagonals) {
  const excess = (sum, efficacy) => jointUtility(utility, efficacy, sum - efficacy) - level;
  const ends = (sum) => [Math.max(sum - 1, 0), Math.min(sum, 1)];
  const crossed = diagonals.filter((sum) => excess(sum, ends(sum)[0]) < TIE && excess(sum, ends(sum)[1]) > -TIE);
  return [-TIE, TIE].map((margin) => crossed.map((sum) => {
    let [low, high] = ends(sum);
    while (high - low > 2e-4) {
      const middle = (low + high) / 2;
      [low, high] = excess(sum, middle) > margin ? [low, middle] : [middle, high];
    }
    return [low, sum - low];
  }));
}
