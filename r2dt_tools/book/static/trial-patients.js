// Where a trial's patients come from: a seed, or a typed outcome string.

const LETTERS = "NETB"; // neither, efficacy only, toxicity only, both
const letterOf = ({ responds, toxic }) => LETTERS[responds + 2 * toxic];

// Uniform numbers that depend only on some text: its FNV-1a hash seeds the Mulberry32 generator.
function uniforms(text) {
  let state = [...text].reduce((hash, each) => Math.imul(hash ^ each.codePointAt(0), 16777619), 2166136261);
  return () => {
    state = (state + 0x6d2b79f5) | 0;
    let bits = Math.imul(state ^ (state >>> 15), state | 1);
    bits ^= bits + Math.imul(bits ^ (bits >>> 7), bits | 61);
    return ((bits ^ (bits >>> 14)) >>> 0) / 2 ** 32;
  };
}

// A truth, and a queue of latent patients whose outcomes are fixed for every dose.
function hiddenWorld(seed, { scenarios, sizes }) {
  const next = uniforms(seed);
  const truth = scenarios[Math.floor(next() * scenarios.length)];
  const queue = Array.from({ length: sizes.at(-1) }, () => [next(), next()]);
  const withCohort = (patients, dose) => [
    ...patients,
    ...queue.slice(patients.length, sizes.find((size) => size > patients.length))
      .map(([e, t]) => ({ dose, responds: e < truth.efficacy[dose], toxic: t < truth.toxicity[dose] })),
  ];
  return { seed, truth, withCohort };
}

function cohortsOf(patients, sizes) {
  return sizes.map((size, i) => patients.slice(sizes[i - 1] ?? 0, size)).filter((cohort) => cohort.length);
}

function outcomeString(patients, sizes) {
  return cohortsOf(patients, sizes).map((cohort) => cohort[0].dose + 1 + cohort.map(letterOf).join("")).join(" ");
}

class Refusal extends Error {}

// The patients in a string such as "1NNE 2EEB". It refuses what Trial.counts refuses.
function readOutcomes(text, { doses, sizes }) {
  const patients = (text.toUpperCase().match(/[0-9]+[^0-9]*|[^0-9\s][^0-9]*/g) ?? []).flatMap((cohort) => {
    const [, level, letters] = cohort.replace(/\s/g, "").match(/^([0-9]{1,4})([NETB]+)$/) ?? [];
    if (!level) {
      throw new Refusal(`At “${cohort.trim()}”: write a dose level and then E, T, B or N for each patient, as in 1NNE 2EEB.`);
    }
    const groups = cohort.match(/[NETB]+/g);
    // Letters may be spaced out, as in 1 N N E. Any other gap begins a new cohort.
    const isSpaced = groups.length === letters.length && (/\s/.test(cohort[level.length]) || groups.length <= sizes[0]);
    if (groups.length > 1 && !isSpaced) {
      throw new Refusal(`The cohort “${groups[1]}” has no dose level. Put its level before it, as in ${level}${groups[0]} ${level}${groups[1]}.`);
    }
    if (!doses[level - 1]) throw new Refusal(`There is no dose level ${+level}. Use 1 to ${doses.length}.`);
    return [...letters].map((letter) => ({ dose: level - 1, responds: "EB".includes(letter), toxic: "TB".includes(letter) }));
  });
  if (patients.length > sizes.at(-1)) {
    throw new Refusal(`That is ${patients.length} patients, and the trial has room for ${sizes.at(-1)}. Remove the extra ones.`);
  }
  return patients;
}
