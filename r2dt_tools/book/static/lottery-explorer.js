// The reader answers an interview's four lotteries, and sees the curve and the attitude they imply.
// The fit, the ranges and the warnings repeat joint_fit.py, ranges.py and diagnostics.py in
// r2dt/elicitation, for one outcome, but the ranges also allow for ordinary noise. A browser test
// compares the two.

const percent = (rate) => `${+(100 * rate).toPrecision(4)}%`;
const figure = (number) => (number > 1000 ? "over 1000" : number.toFixed(number < 100 ? 2 : 0));
const dot = (a, b) => a.reduce((sum, each, i) => sum + each * b[i], 0);
const clip = (number, low, high) => Math.min(Math.max(number, low), high);
const usualError = ({ noise, rounding }) => Math.sqrt(noise ** 2 + rounding ** 2 / 12);
const AXES = [[1, 0, 0], [0, 1, 0], [0, 0, 1]];

// An attitude is searched for as the logs of its loss aversion, gain power and loss power.
function attitudeAt(logs, reference) {
  const [loss_aversion, gain_power, loss_power] = logs.map(Math.exp);
  return { reference, loss_aversion, gain_power, loss_power };
}

function certaintyEquivalent(attitude, between, direction) {
  const [first, second] = between.map((rate) => value(attitude, direction * (rate - attitude.reference)));
  const worth = (first + second) / 2;
  const gain = worth >= 0
    ? worth ** (1 / attitude.gain_power)
    : -((-worth / attitude.loss_aversion) ** (1 / attitude.loss_power));
  return attitude.reference + direction * gain;
}

// How each of a function's results moves with each log, as one list for each log.
function slopes(results, logs) {
  return AXES.map((axis) => {
    const [above, below] = [1e-6, -1e-6].map((nudge) => results(logs.map((x, i) => x + nudge * axis[i])));
    return above.map((each, i) => (each - below[i]) / 2e-6);
  });
}

// Solve the normal equations (J'J + damping) x = right, by Cramer's rule.
function solveNormal(columns, damping, right) {
  const rows = columns.map((a, i) => columns.map((b, j) => dot(a, b) + (i === j ? damping : 0)));
  const volume = ([a, b, c]) =>
    dot(a, [b[1] * c[2] - b[2] * c[1], b[2] * c[0] - b[0] * c[2], b[0] * c[1] - b[1] * c[0]]);
  return rows.map((_, i) => volume(rows.map((row, j) => (i === j ? right : row))) / volume(rows));
}

// Levenberg-Marquardt, from each start in turn.
function leastSquares(costs, starts) {
  const total = (logs) => dot(costs(logs), costs(logs));
  const bounded = (logs) => logs.map((x, i) => (i ? clip(x, -4.6, 2.99) : clip(x, -9.2, 9.2)));
  const search = (logs) => {
    for (let turn = 0, damping = 1e-3; turn < 200 && damping < 1e3; turn++) {
      const columns = slopes(costs, logs);
      const step = solveNormal(columns, damping, columns.map((column) => dot(column, costs(logs))));
      const next = bounded(logs.map((x, i) => x - step[i]));
      [logs, damping] = total(next) < total(logs) ? [next, damping / 3] : [logs, damping * 5];
    }
    return logs;
  };
  return starts.map(search).reduce((best, each) => (total(each) < total(best) ? each : best));
}

function fitLotteries({ reference, direction, lotteries }, given, limits) {
  const misses = (logs) =>
    lotteries.map((between, i) => certaintyEquivalent(attitudeAt(logs, reference), between, direction) - given[i]);
  // Four answers and three unknowns leave one spare answer, from which to judge the scatter.
  const scatter = (logs) => Math.hypot(...misses(logs));
  const usual = [limits.aversions, limits.powers, limits.powers].map((ends) => ends.map(Math.log));
  const unusual = (logs) => logs.map((x, i) => x - clip(x, ...usual[i]));

  // The first two lotteries end at the reference point, so equation 2.2 gives their powers.
  const powers = [0, 1].map((i) => {
    const share = (given[i] - reference) / (lotteries[i][0] + lotteries[i][1] - 2 * reference);
    return Math.log(Math.log(0.5) / Math.log(share));
  });
  const starts = [...[-2, 0, 2].map((aversion) => [aversion, ...powers]), [1.5, 0.8, 0.8].map(Math.log)];
  let logs = leastSquares(misses, starts);
  if (scatter(logs) > 1e-5 && unusual(logs).some(Boolean)) {
    const pull = scatter(logs) / limits.stray;
    logs = leastSquares((at) => [...misses(at), ...unusual(at).map((x) => pull * x)], [logs, starts.at(-1)]);
  }

  const columns = slopes(misses, logs);
  const around = (centre, gradient, leastError) => {
    const shift = solveNormal(columns, 1e-12, gradient);
    const reach = 2 * Math.max(leastError, scatter(logs)) * Math.sqrt(Math.abs(dot(gradient, shift)));
    const influence = given.map((_, i) => Math.abs(dot(columns.map((column) => column[i]), shift)));
    const [estimate, low, high] = [0, -reach, reach].map((step) => Math.exp(centre + step));
    return { estimate, low, high, restsOn: influence.indexOf(Math.max(...influence)) };
  };
  const [gain, loss] = [1, 2].map((i) => Math.exp(logs[i]) * Math.log(0.1));
  const rangesFor = (leastError) => ({
    "gain power": around(logs[1], AXES[1], leastError),
    "loss power": around(logs[2], AXES[2], leastError),
    "loss aversion": around(logs[0], AXES[0], leastError),
    "loss ratio": around(logs[0] + loss - gain, [1, -gain, loss], leastError),
  });
  // One spare answer often agrees by luck, so the ranges that are shown assume the usual error.
  // The warnings take the answers at their word, as the package does.
  const [ranges, asGiven] = [usualError(limits), limits.rounding / Math.sqrt(12)].map(rangesFor);
  // The share of each answer's error that its miss shows, since the fit bends towards it.
  const shown = given.map((_, i) => {
    const row = columns.map((column) => column[i]);
    return Math.max(1 - dot(row, solveNormal(columns, 1e-12, row)), limits.leastShown);
  });
  return { attitude: attitudeAt(logs, reference), misses: misses(logs), shown, ranges, asGiven };
}

// Each doubt is [the index of an answer, what is wrong with it].
function contradictions({ misses, shown }, limits) {
  const sizes = misses.map((miss, i) => Math.abs(miss) / Math.sqrt(shown[i]) / usualError(limits));
  return [...misses.keys()]
    .filter((i) => sizes[i] > Math.max(limits.slip, limits.rival * Math.max(...sizes)))
    .sort((i, j) => Math.abs(misses[j]) - Math.abs(misses[i]))
    .map((i) => [i, `is much ${misses[i] < 0 ? "higher" : "lower"} than the other answers suggest`]);
}

function absurdities({ attitude, asGiven: ranges }, outcome, limits) {
  const doubling = (side, power) =>
    `a ${side} of 20 points would count ${figure(2 ** power)} times as much as a ${side} of 10`;
  const ratio = (size) => figure(-value(attitude, -size) / value(attitude, size));
  return [
    ["gain power", limits.powers, doubling("gain", attitude.gain_power)],
    ["loss power", limits.powers, doubling("loss", attitude.loss_power)],
    ["loss aversion", limits.aversions,
      `a loss would count ${ratio(0.1)} times as much as an equal gain at 10 points, and ${ratio(0.3)} times at 30`],
  ].flatMap(([name, [low, high], meaning]) => {
    const { estimate, restsOn } = ranges[name];
    const isFar = estimate < low / limits.far || estimate > high * limits.far;
    if (!isFar && ranges[name].high >= low && ranges[name].low <= high) return [];
    const size = `of ${figure(estimate)} (we expect ${low} to ${high})`;
    return [[restsOn, `leads to an extreme ${outcome} ${name} ${size}: ${meaning}`]];
  });
}

function verdict(ranges) {
  const side = (name, below, level, above) =>
    Math.abs(ranges[name].estimate - 1) < 0.005 ? level : ranges[name].estimate < 1 ? below : above;
  return `You are risk ${side("gain power", "averse", "neutral", "prone")} among gains, ` +
    `risk ${side("loss power", "prone", "neutral", "averse")} among losses, and ` +
    `${side("loss ratio", "gain seeking", "loss neutral", "loss averse")}.`;
}

function explore(root, data) {
  const choice = menu(root, "Outcome", ["Efficacy", "Toxicity"]);
  const interviews = ["efficacy", "toxicity"].map((outcome, part) => {
    const box = add(root, "div", { class: "questions" });
    const rate = outcome === "efficacy" ? "response rate" : "toxicity rate";
    const lotteries = data.lotteries[outcome];
    const firstNumber = 1 + part * lotteries.length; // as on the printed sheet
    const inputs = lotteries.map(([low, high], index) => {
      const words = `Question ${firstNumber + index}. A coin toss makes the ${rate} ${percent(low)} or ${percent(high)}. ` +
        `What known ${rate} is just as good?`;
      const step = Math.min(0.5, 10 * (high - low));
      const [least, most, mean] = [100 * low + step, 100 * high - step, 50 * (low + high)].map((x) => +x.toFixed(6));
      return slider(box, words, least, most, step, mean, (points) => percent(points / 100));
    });
    const direction = outcome === "efficacy" ? 1 : -1;
    return { box, outcome, reference: data.references[outcome], direction, lotteries, inputs, firstNumber };
  });

  redraw(root, (view) => {
    interviews.forEach(({ box }, index) => (box.hidden = index !== choice.selectedIndex));
    const interview = interviews[choice.selectedIndex];
    const { outcome, lotteries, inputs, firstNumber } = interview;
    const given = inputs.map((input) => input.setting() / 100);
    const fit = fitLotteries(interview, given, data.limits);

    const columns = add(view, "div", { class: "columns fit" });
    const list = add(columns, "ul", { class: "doubts" });
    const { plot, curve } = marginalChart(columns, fit.attitude, outcome);
    lotteries.forEach(([low, high], i) => plot.dot(given[i], (curve(low) + curve(high)) / 2, OUTCOME_COLOURS[outcome]));
    table(columns, ["Parameter", "Yours", "95% range"], Object.entries(fit.ranges).map(([name, each]) => ({
      cells: [name[0].toUpperCase() + name.slice(1), each.estimate.toFixed(3), `${figure(each.low)} to ${figure(each.high)}`],
    })));

    const clashes = contradictions(fit, data.limits);
    const doubts = clashes.length ? clashes : absurdities(fit, outcome, data.limits);
    for (const [i, cause] of doubts) add(list, "li", {}, `Question ${firstNumber + i}: the answer ${percent(given[i])} ${cause}.`);

    if (clashes.length) return "No curve fits all four answers. Reconsider those listed below.";
    return verdict(fit.ranges) + (doubts.length ? " But see the warnings below." : "");
  });
}
