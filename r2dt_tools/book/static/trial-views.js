// The parts of the trial that are drawn: the board of doses, the advice and the reveal.

const MEANINGS = { E: "response", T: "toxicity", B: "both", N: "neither" };
const BINS = 50;

function patientMark(parent, letter, isNew = false) {
  add(parent, "span", { class: `patient ${letter}${isNew ? " new" : ""}`, title: MEANINGS[letter] }, letter);
}

// A posterior's density, as a path in a box 100 wide and 40 high.
function densityPath(mass) {
  const edges = Array.from({ length: BINS + 1 }, (_, i) => chanceBelow(mass, i / BINS));
  const densities = edges.slice(1).map((edge, i) => BINS * (edge - edges[i]));
  // A vague belief has spikes at 0 and 1. They are cut off, or they would flatten all the rest.
  const top = Math.max(3.5, ...densities.slice(1, -1));
  const heights = densities.map((density) => (40 - 38 * Math.min(density / top, 1)).toFixed(1));
  const points = heights.map((y, i) => `L${(100 * (i + 0.5)) / BINS},${y}`).join("");
  return `M0,40L0,${heights[0]}${points}L100,${heights.at(-1)}L100,40`;
}

// One belief, with the unacceptable rates shaded. Its elements last, so that a change can glide.
function beliefCell(row, outcome, [from, to]) {
  const cell = add(row, "div", { class: `belief ${outcome}` });
  const svg = add(cell, "svg", { viewBox: "0 0 100 40", preserveAspectRatio: "none", role: "img" });
  add(svg, "rect", { x: 100 * from, width: 100 * (to - from), height: 40 });
  const [now, before] = ["now", "before"].map((name) => add(svg, "path", { class: name }));
  const mark = add(svg, "line", { class: "truth", y2: 40 });
  const mean = add(cell, "span", { class: "mean", "aria-hidden": "true" });
  return (mass, earlier, truth) => {
    now.setAttribute("d", densityPath(mass));
    before.setAttribute("d", densityPath(earlier));
    mark.style.display = truth === undefined ? "none" : "";
    for (const end of ["x1", "x2"]) mark.setAttribute(end, 100 * (truth ?? 0));
    mean.textContent = wholePercent(expectation(mass, RATES));
    mean.style.setProperty("--at", mean.textContent);
    svg.setAttribute("aria-label", `Belief about ${outcome}, with mean ${mean.textContent}`);
  };
}

// A row for each dose: its button, both beliefs, its expected utility and its patients.
function doseBoard(parent, data, pick) {
  const { min_efficacy, max_toxicity } = data.stopping;
  const board = add(parent, "div", { class: "board" });
  const head = add(board, "div", { class: "dose head" });
  for (const title of ["Dose", "Chance of response", "Chance of toxicity", "Expected utility"]) add(head, "span", {}, title);

  const rows = data.doses.map((name, dose) => {
    const row = add(board, "div", { class: "dose", role: "group", "aria-label": name });
    const control = button(row, name, () => pick(dose));
    control.style.borderLeftColor = data.colours[dose];
    const efficacy = beliefCell(row, "efficacy", [0, min_efficacy]);
    const toxicity = beliefCell(row, "toxicity", [max_toxicity, 1]);
    const worth = add(row, "div", { class: "worth" });
    const [score, bar] = [add(worth, "span"), add(add(worth, "div"), "div")];
    return { control, efficacy, toxicity, worth, score, bar, line: add(row, "div", { class: "treated" }) };
  });

  const foot = add(board, "div", { class: "dose foot", "aria-hidden": "true" });
  add(foot, "span");
  for (const [limit, fault, left] of [[min_efficacy, "too weak", min_efficacy / 2], [max_toxicity, "too toxic", (1 + max_toxicity) / 2]]) {
    const axis = add(foot, "div");
    for (const tick of [0, limit, 1]) {
      add(axis, "span", { style: `left:${100 * tick}%;translate:${-100 * tick}%` }, tick ? wholePercent(tick) : "0");
    }
    add(axis, "em", { style: `left:${100 * left}%` }, fault);
  }
  const key = add(board, "p", { class: "key" });
  for (const [letter, meaning] of Object.entries(MEANINGS)) {
    const entry = add(key, "span");
    patientMark(entry, letter);
    entry.append(meaning);
  }

  // `label` names each dose's button, and `reach` is the highest that can be pressed.
  const show = ({ patients, fresh = 0, evidence, earlier = evidence, truth, label, reach = NO_DOSE }) => {
    const best = Math.max(...evidence.map((each) => each.scores[0]));
    rows.forEach((row, dose) => {
      const { scores, tooWeak, tooToxic } = evidence[dose];
      row.control.textContent = label(data.doses[dose].replace(" ", "\u00a0"), dose);
      row.control.disabled = dose > reach;
      for (const outcome of ["efficacy", "toxicity"]) {
        row[outcome](evidence[dose][outcome], earlier[dose][outcome], truth?.[outcome][dose]);
      }
      row.score.textContent = scores[0].toFixed(2);
      row.bar.style.width = `${100 * scores[0]}%`;
      row.worth.classList.toggle("best", scores[0] === best);
      row.line.replaceChildren();
      patients.forEach((each, place) => each.dose === dose && patientMark(row.line, letterOf(each), place >= patients.length - fresh));
      const faults = [tooWeak && "too weak", tooToxic && "too toxic"].filter(Boolean);
      if (faults.length) add(row.line, "em", {}, `very probably ${faults.join(" and ")}`);
    });
  };
  return { board, show, controls: rows.map((row) => row.control) };
}

function showAdvice(parent, patients, evidence, isOver, data) {
  const columns = add(parent, "div", { class: "columns" });
  const warned = data.designs.map(({ name }, design) => {
    const choice = choose(evidence, design, data.limit);
    const dose = data.doses[choice.dose];
    const action = isOver ? `select ${dose ?? "no dose"}` : dose ? `give ${dose}` : "stop the trial";
    const words = add(columns, "p", { "data-design": name });
    add(words, "strong", {}, `${name}: ${action}.`);
    words.append(` ${reasonFor(choice, evidence, design, data)}`);
    if (isOver && dose) words.append(` ${verdictOn(evidence[choice.dose], data)}`);
    const moment = { latest: patients.at(-1)?.dose, isOver };
    const warnings = [...recordWarnings(patients, data), ...warningsFor(choice, evidence, design, moment, data)];
    return warnings.map(([kind, text]) => ({ name, kind, text }));
  }).flat();
  const list = add(parent, "ul", { class: "doubts" });
  for (const text of new Set(warned.map((each) => each.text))) {
    const alike = warned.filter((each) => each.text === text);
    const names = alike.map((each) => each.name).join(" and ");
    const lead = alike.length < data.designs.length ? `Warning from ${names}` : "Warning";
    add(list, "li", { "data-kind": alike[0].kind, "data-designs": names }, `${lead}: ${text}`);
  }
}

// The command that gives the same advice.
function showCommand(parent, outcomes, { study, designs }) {
  const line = add(parent, "p", { class: "command" });
  add(line, "code", {}, `r2dt next ${study} --outcomes "${outcomes.trim().replace(/\s+/g, " ")}"`);
  line.append(` repeats the choice; for ${designs[1].name}, add `);
  add(line, "code", {}, `--design ${designs[1].name}`);
}

function showNumbers(parent, evidence, data) {
  const utilities = data.designs.map(({ name }) => `${name} utility`);
  const header = ["Dose", "Mean response", "Mean toxicity", "Chance too weak", "Chance too toxic", ...utilities];
  table(parent, header, evidence.map((each, dose) => {
    const means = [each.efficacy, each.toxicity].map((mass) => expectation(mass, RATES));
    const numbers = [...means, each.chanceWeak, each.chanceToxic, ...each.scores];
    return { cells: [data.doses[dose], ...numbers.map((number) => Math.max(number, 0).toFixed(3))], colour: data.colours[dose] };
  }));
}

// Each run is {name, patients, selected}.
function showReveal(parent, truth, runs, data) {
  const result = (dose) => data.doses[dose] ?? "No dose";
  add(parent, "p", { class: "title" }, "The same patients, in other hands");
  const lines = {
    "Selected": (run) => result(run.selected),
    "Correct?": (run) => (truth.correct.at(run.selected) ? "Yes" : "No"),
    ...Object.fromEntries(data.doses.map((name, dose) =>
      [`Given ${name}`, (run) => run.patients.filter((each) => each.dose === dose).length])),
    "Responses": (run) => run.patients.filter((each) => each.responds).length,
    "Toxicities": (run) => run.patients.filter((each) => each.toxic).length,
  };
  table(add(parent, "div", { class: "runs" }), ["", ...runs.map((run) => run.name)],
    Object.entries(lines).map(([name, read], i) => ({ cells: [name, ...runs.map(read)], strong: i < 2 })));

  for (const { name, patients } of runs) {
    const path = add(parent, "div", { class: "path" });
    add(path, "strong", {}, name);
    const strip = add(path, "div", {
      role: "img", "aria-label": `${name}: ${outcomeString(patients, data.sizes)}`, style: `--cohorts:${data.sizes.length}`,
    });
    for (const cohort of cohortsOf(patients, data.sizes)) {
      const [column, { dose }] = [add(strip, "div"), cohort[0]];
      add(column, "b", { style: `background:${data.colours[dose]};color:${data.inks[dose]}` }, parseFloat(data.doses[dose]));
      const marks = add(column, "div");
      cohort.forEach((patient) => patientMark(marks, letterOf(patient)));
    }
  }
  add(parent, "p", { class: "note" }, "Each column is one cohort: the same people, under the dose that each of you gave them.");

  add(parent, "p", { class: "title" }, `The truth: the paper’s scenario ${truth.name}`);
  table(add(parent, "div", { class: "truths" }), ["Dose", "Response", "Toxicity", "Utility", "Verdict"], data.doses.map((name, dose) => {
    const [efficacy, toxicity] = [truth.efficacy[dose], truth.toxicity[dose]];
    const fault = toxicity > data.stopping.max_toxicity ? "too toxic" : efficacy < data.stopping.min_efficacy ? "too weak" : "acceptable";
    const utility = jointUtility(data.designs[0].utility, efficacy, toxicity).toFixed(2);
    return {
      cells: [name, wholePercent(efficacy), wholePercent(toxicity), utility, truth.correct[dose] ? "correct" : fault],
      colour: data.colours[dose],
      strong: truth.correct[dose],
    };
  }));
}
