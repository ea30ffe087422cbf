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
    return {
      reference: slider(box, "Reference point", 0.05, 0.95, 0.01, start.reference),
      loss_aversion: slider(box, "Loss aversion", 0, 6, 0.1, start.loss_aversion),
      gain_power: slider(box, "Gain power", 0, 2, 0.05, start.gain_power),
      loss_power: slider(box, "Loss power", 0, 2, 0.05, start.loss_power),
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
    Object.fromEntries(Object.entries(sliders).map(([name, input]) => [name, input.valueAsNumber]));

  redraw(root, (view) => {
    const utility = { efficacy: read(efficacy), toxicity: read(toxicity), ...read(weights) };
    const truth = data.scenarios[scenario.selectedIndex];
    const scores = data.doses.map((_, i) => jointUtility(utility, truth.efficacy[i], truth.toxicity[i]));
    const best = scores.findIndex((score) => score >= Math.max(...scores) - 1e-10);

    // The contours come first, so that on a phone they are next to the sliders.
    const charts = add(view, "div", { class: "columns charts" });
    const plot = chart(charts, {
      title: "Contours of the joint utility",
      xLabel: "Probability of efficacy",
      yLabel: "Probability of toxicity",
    });
    const contour = (level) =>
      UNIT.map((e) => [e, contourToxicity(utility, e, level)]).filter(([, t]) => t !== null);
    for (let tenths = 1; tenths < 10; tenths++) plot.guide(contour(tenths / 10));
    plot.line(contour(scores[best]), "#3b9ad9");
    scores.forEach((_, i) => plot.dot(truth.efficacy[i], truth.toxicity[i], data.colours[i], i === best ? 6 : 4));
    for (const outcome of ["efficacy", "toxicity"]) {
      const { plot, curve } = marginalChart(charts, utility[outcome], outcome, pairedWidth(240));
      truth[outcome].forEach((p, i) => plot.dot(p, curve(p), data.colours[i]));
    }

    table(view, ["Dose", "Efficacy", "Toxicity", "Utility"], data.doses.map((dose, i) => ({
      cells: [dose, truth.efficacy[i].toFixed(2), truth.toxicity[i].toFixed(2), scores[i].toFixed(3)],
      colour: data.colours[i],
      strong: i === best,
    })));
    return `Highest utility: ${data.doses[best]}. The blue contour passes through it.`;
  });
}
