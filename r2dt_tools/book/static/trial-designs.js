// What a design makes of a trial's patients. This repeats r2dt/designs/model_based.py, go.py, safety_warnings.py
// and record_warnings.py for the admissibility rule with an escalation limit. A browser test compares the two.
// A patient is {dose, responds, toxic}, and a dose is a position from 0.

const NO_DOSE = -1;
const wholePercent = (rate) => `${Math.round(100 * rate)}%`;

// A function from the patients so far to what is known of each dose.
function evidenceReader({ prior, x, stopping, designs }) {
  const marginals = designs.map(({ utility }) => ({
    efficacy: RATES.map((p) => marginal(utility.efficacy, p, true)),
    toxicity: RATES.map((p) => marginal(utility.toxicity, p, false)),
  }));
  const seen = new Map();
  return (patients) => {
    const count = (has) => x.map((_, dose) => patients.filter((each) => each.dose === dose && has(each)).length);
    const counts = [count(() => true), count((each) => each.responds), count((each) => each.toxic)];
    if (seen.has(`${counts}`)) return seen.get(`${counts}`);
    const [treated, responses, toxicities] = counts;
    const efficacy = logitMasses(prior.efficacy, x, treated, responses);
    const toxicity = logitMasses(prior.toxicity, x, treated, toxicities);
    const evidence = x.map((_, dose) => {
      const chanceWeak = chanceBelow(efficacy[dose], stopping.min_efficacy);
      const chanceToxic = 1 - chanceBelow(toxicity[dose], stopping.max_toxicity);
      return {
        treated: treated[dose],
        toxicities: toxicities[dose],
        efficacy: efficacy[dose],
        toxicity: toxicity[dose],
        chanceWeak,
        chanceToxic,
        tooWeak: chanceWeak > 1 - stopping.p_efficacy,
        tooToxic: chanceToxic > 1 - stopping.p_toxicity,
        scores: designs.map(({ utility }, i) => join(
          utility, expectation(efficacy[dose], marginals[i].efficacy), expectation(toxicity[dose], marginals[i].toxicity))),
      };
    });
    if (seen.size > 200) seen.clear();
    seen.set(`${counts}`, evidence);
    return evidence;
  };
}

// No untried dose may be skipped on the way up.
const highestAllowed = (evidence) => evidence.findLastIndex((each) => each.treated) + 1;

// The lowest dose whose observed toxicity is over the escalation limit, or NO_DOSE.
const ceilingOf = (evidence, limit) => evidence.findIndex((each) => each.toxicities > limit * each.treated + 1e-9);

// The choice of the design at a position in the list, and the doses left to it, best first.
function choose(evidence, design, limit) {
  const ceiling = ceilingOf(evidence, limit);
  const open = [...evidence.keys()].filter((dose) => !evidence[dose].tooWeak && !evidence[dose].tooToxic);
  const ranked = open
    .filter((dose) => ceiling === NO_DOSE || dose <= ceiling)
    .sort((a, b) => evidence[b].scores[design] - evidence[a].scores[design]);
  // With good doses only above the ceiling, the trial waits there for its observed rate to fall.
  const waits = ceiling !== NO_DOSE && open.length > 0 && !evidence[ceiling].tooToxic;
  let dose = Math.min(ranked[0] ?? (waits ? ceiling : NO_DOSE), highestAllowed(evidence));
  if (evidence[dose]?.tooToxic) dose = ranked.find((each) => each < dose) ?? NO_DOSE;
  return { dose, ranked, open, ceiling };
}

function observed(evidence, dose, names) {
  return `${evidence[dose].toxicities} of ${evidence[dose].treated} had a toxicity at ${names[dose]}`;
}

function reasonFor({ dose, ranked, open, ceiling }, evidence, design, { doses: names, limit }) {
  if (!highestAllowed(evidence)) return "Every trial starts at the lowest dose.";
  const barred = ceiling === NO_DOSE || ceiling === names.length - 1 ? "" :
    ` Higher doses are barred: ${observed(evidence, ceiling, names)}, which is over ${wholePercent(limit)}.`;
  if (!open.length) return "Every dose is very probably too weak or too toxic.";
  if (dose === NO_DOSE) return `No acceptable dose can be reached safely.${barred}`;
  if (!ranked.length) return `Only doses above ${names[ceiling]} look acceptable.${barred}`;
  const among = ranked.length < names.length ? " of the doses still open" : "";
  const merit = `has the highest expected utility${among} (${evidence[ranked[0]].scores[design].toFixed(3)})`;
  if (dose === ranked[0]) return `It ${merit}.${barred}`;
  return `${names[ranked[0]]} ${merit}, but no untried dose may be skipped.`;
}

// Whether to take a selected dose forward.
function verdictOn({ chanceWeak, chanceToxic }, { p_go }) {
  const chance = (1 - chanceWeak) * (1 - chanceToxic);
  return `The chance that it is acceptable is ${(100 * chance).toFixed(1)}%, and ${wholePercent(p_go)} is required, ` +
    `so ${chance > p_go ? "take" : "do not take"} it forward.`;
}

// Signs that typed outcomes are not the trial that was meant. Each is [its kind, its words].
function recordWarnings(patients, { doses: names, sizes }) {
  if (!patients.length) return [];
  const warnings = [];
  if (patients[0].dose) warnings.push(["start", `The first cohort is not at level 1, which is ${names[0]}.`]);
  const jump = patients.find(({ dose }, i) => i && patients.slice(0, i).every((each) => dose > each.dose + 1));
  if (jump) warnings.push(["jump", `The record jumps to ${names[jump.dose]} over an untried dose, which may be a slip.`]);
  const [{ dose }, size] = [patients.at(-1), sizes[0]];
  const latest = (patients.length - 1 - patients.findLastIndex((each) => each.dose !== dose)) % size;
  const isEven = patients.filter((each) => each.dose === dose).length % size === 0;
  if (latest && !isEven && patients.length < sizes.at(-1)) {
    warnings.push(["short", `The latest cohort has only ${latest} of its ${size} patients.`]);
  }
  return warnings;
}

// What a committee should hear before it follows the advice. Each is [its kind, its words].
function warningsFor({ dose, ranked }, evidence, design, { latest, isOver }, { doses: names, stopping, near }) {
  const warnings = [];
  const { treated, toxicities } = evidence[dose] ?? {};
  const toxicBelow = evidence.findIndex((each, at) => at < dose && each.tooToxic);
  if (toxicBelow !== NO_DOSE) {
    warnings.push(["above-toxic", `${names[dose]} lies above ${names[toxicBelow]}, which is ruled out as too toxic.`]);
  }
  if (evidence[dose]?.tooWeak) {
    warnings.push(["weak", `${names[dose]} is very probably too weak. It is advised only because the safety rules bar the higher doses.`]);
  }
  if (isOver && treated === 0) warnings.push(["untried", `No patient has received the selected dose, ${names[dose]}.`]);
  if (isOver && toxicities > stopping.max_toxicity * treated + 1e-9) {
    warnings.push(["over-limit", `${observed(evidence, dose, names)}, which is over ${wholePercent(stopping.max_toxicity)}.`]);
  }
  if (!isOver && treated >= 3 && toxicities > treated / 2) {
    warnings.push(["mostly-toxic", `${observed(evidence, dose, names)}. Review them before that dose is given again.`]);
  }
  if (!isOver && evidence.some((each, at) => latest < at && at < dose && !each.treated)) {
    warnings.push(["skips", `The rise to ${names[dose]} skips an untried dose.`]);
  }
  const [first, second] = ranked.map((each) => evidence[each].scores[design]);
  if (dose !== NO_DOSE && highestAllowed(evidence) && first - second < near.tie) {
    warnings.push(["tie", `${names[ranked[0]]} and ${names[ranked[1]]} are nearly tied.`]);
  }
  evidence.forEach(({ chanceWeak, chanceToxic }, at) => {
    for (const [fault, chance, p] of [["weak", chanceWeak, stopping.p_efficacy], ["toxic", chanceToxic, stopping.p_toxicity]]) {
      if (Math.abs(chance - 1 + p) > near.cutoff) continue;
      warnings.push(["cutoff", `${names[at]} is ${chance > 1 - p ? "only just" : "very nearly"} ruled out as too ${fault}.`]);
    }
  });
  return warnings;
}
