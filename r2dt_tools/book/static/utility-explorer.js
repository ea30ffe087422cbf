// Sliders for the ten parameters move the curves, the contours and the best dose.

function explore(root, data) {
  const controls = add(root, "div", { class: "columns" });
  const group = (name) => {
    const fieldset = add(controls, "fieldset");
    add(fieldset, "legend", {}, name);
    return fieldset;
  };
  const attitudeSliders = (name, start) => {
    const box = group(name);
    // A study's own utility may lie outside the usual ranges, which then stretch to hold it.
    const [least, most] = start.reference < 0.05 || start.reference > 0.95 ? [0.01, 0.99] : [0.05, 0.95];
    const upTo = (label, usual, step, own) => slider(box, label, 0, Math.max(usual, Math.ceil(own)), step, own);
    return {
      reference: slider(box, "Reference point", least, most, 0.01, start.reference),
      loss_aversion: upTo("Loss aversion", 6, 0.1, start.loss_aversion),
      gain_power: upTo("Gain power", 2, 0.05, start.gain_power),
      loss_power: upTo("Loss power", 2, 0.05, start.loss_power),
    };
  };
  const efficacy = attitudeSliders("Efficacy", data.utility.efficacy);
  const toxicity = attitudeSliders("Toxicity", data.utility.toxicity);
  const both = group("Together");
  const weights = {
    k_efficacy: slider(both, "Efficacy weight", 0, 1, 0.01, data.utility.k_efficacy),
    k_toxicity: slider(both, "Toxicity weight", 0, 1, 0.01, data.utility.k_toxicity),
  };
  const scenario = menu(both, "Scenario", data.scenarios.map((each) => each.name), 4);
  const read = (sliders) =>
    Object.fromEntries(Object.entries(sliders).map(([name, input]) => [name, input.setting()]));

  redraw(root, (view) => {
    const utility = { efficacy: read(efficacy), toxicity: read(toxicity), ...read(weights) };
    const truth = data.scenarios[scenario.selectedIndex];
    const scores = data.doses.map((_, i) => jointUtility(utility, truth.efficacy[i], truth.toxicity[i]));
    const highest = Math.max(...scores);
    const best = [...scores.keys()].filter((i) => scores[i] > highest - TIE);

    // The contours come first, so that on a phone they are next to the sliders.
    const charts = add(view, "div", { class: "columns charts" });
    const plot = chart(charts, {
      title: "Contours of the joint utility",
      xLabel: "Probability of efficacy",
      yLabel: "Probability of toxicity",
    });
    const diagonals = [
      ...UNIT, ...UNIT.slice(1).map((sum) => 1 + sum),
      ...best.map((i) => truth.efficacy[i] + truth.toxicity[i]),
    ].sort((a, b) => a - b);
    for (let tenths = 1; tenths < 10; tenths++) plot.guide(contourEdges(utility, tenths / 10, diagonals)[0]);
    const [worse, better] = contourEdges(utility, highest, diagonals);
    const isFlat = worse.some(([efficacy], i) => better[i][0] - efficacy > 0.01);
    plot.line([...worse, ...better.reverse()], "#3b9ad9", { fill: "#3b9ad944", "stroke-linejoin": "round" });
    scores.forEach((_, i) => plot.dot(truth.efficacy[i], truth.toxicity[i], data.colours[i], best.includes(i) ? 6 : 4));
    for (const outcome of ["efficacy", "toxicity"]) {
      const { plot, curve } = marginalChart(charts, utility[outcome], outcome, pairedWidth(240));
      truth[outcome].forEach((p, i) => plot.dot(p, curve(p), data.colours[i]));
    }

    table(view, ["Dose", "Efficacy", "Toxicity", "Utility"], data.doses.map((dose, i) => ({
      cells: [dose, truth.efficacy[i].toFixed(2), truth.toxicity[i].toFixed(2), scores[i].toFixed(3)],
      colour: data.colours[i],
      strong: best.includes(i),
    })));
    const names = new Intl.ListFormat("en-GB").format(best.map((i) => data.doses[i]));
    const [winner, it] = best.length > 1 ? [`a tie between ${names}`, "them"] : [names, "it"];
    return `Highest utility: ${winner}. ` +
      (isFlat ? "The utility is the same all over the blue area." : `The blue contour passes through ${it}.`);
  });
}
