// The posterior of one outcome's probability at each dose, as r2dt/models finds it, but on a plain
// grid. A browser test compares the two.

const LOGIT_STEP = 0.06;
const LOGITS = Float64Array.from({ length: 1201 }, (_, i) => (i - 600) * LOGIT_STEP);
const RATES = LOGITS.map((logit) => 1 / (1 + Math.exp(-logit)));
const sum = (numbers) => numbers.reduce((total, each) => total + each, 0);

// The prior as a list of curves' shapes. Each has a weight, and moves every dose's logit from the
// intercept by some number of grid steps.
function priorShapes({ slope, quadratic }, x) {
  // The squared term's prior is so narrow that two values stand for it.
  const bends = quadratic ? [quadratic.mean - quadratic.sd, quadratic.mean + quadratic.sd] : [0];
  return Array.from({ length: 81 }, (_, i) => (i - 40) / 5).flatMap((z) => bends.map((bend) => ({
    weight: Math.exp(-z * z / 2),
    shifts: x.map((at) => ((slope.mean + slope.sd * z) * at + bend * at * at) / LOGIT_STEP),
  })));
}

// For each dose, the posterior mass at each of LOGITS.
function logitMasses(prior, x, patients, events) {
  const { mean, sd } = prior.intercept;
  const [first, last] = [-6, 6].map((z) => LOGITS.findIndex((logit) => logit >= mean + z * sd));
  const intercepts = LOGITS.map((logit) => Math.exp(-(((logit - mean) / sd) ** 2) / 2));
  const likelihoods = x.map((_, dose) =>
    patients[dose] ? RATES.map((p) => p ** events[dose] * (1 - p) ** (patients[dose] - events[dose])) : null);
  const masses = x.map(() => new Float64Array(LOGITS.length));
  const weights = new Float64Array(LOGITS.length);

  // A shifted logit falls between two grid points. It reads from both, and is shared between them.
  for (const { weight, shifts } of priorShapes(prior, x)) {
    for (let i = first; i < last; i++) weights[i] = weight * intercepts[i];
    for (let dose = 0; dose < x.length; dose++) {
      const whole = Math.floor(shifts[dose]), part = shifts[dose] - whole, likelihood = likelihoods[dose];
      if (!likelihood) continue;
      for (let i = first; i < last; i++) {
        weights[i] *= (1 - part) * likelihood[i + whole] + part * likelihood[i + whole + 1];
      }
    }
    for (let dose = 0; dose < x.length; dose++) {
      const whole = Math.floor(shifts[dose]), part = shifts[dose] - whole, mass = masses[dose];
      for (let i = first; i < last; i++) mass[i + whole] += (1 - part) * weights[i] + part * weights[i - 1];
      mass[last + whole] += part * weights[last - 1];
    }
  }
  const total = sum(masses[0]);
  return masses.map((mass) => mass.map((each) => each / total));
}

function expectation(mass, values) {
  let total = 0;
  for (let i = 0; i < mass.length; i++) total += mass[i] * values[i];
  return total;
}

function chanceBelow(mass, rate) {
  const edge = (Math.log(rate / (1 - rate)) - LOGITS[0]) / LOGIT_STEP + 0.5;
  let total = 0;
  for (let i = 0; i < mass.length && i < edge; i++) total += mass[i] * Math.min(edge - i, 1);
  return total;
}
