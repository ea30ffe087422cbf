// Look up one build's operating characteristics by scenario, design and sample size.

function explore(root, data) {
  const controls = add(root, "div", { class: "columns" });
  const scenario = menu(controls, "Scenario", data.scenarios, 2);
  const design = menu(controls, "Design", data.designs);
  const last = data.sizes.length - 1;
  const size = slider(controls, "Sample size", 0, last, 1, last, (stage) => `${data.sizes[stage]}`);

  redraw(root, (view) => {
    const [d, s, stage] = [design.selectedIndex, scenario.selectedIndex, size.valueAsNumber];
    const [selected, patients, correct] = [data.selected[d][s], data.patients[d][s], data.correct[d][s]];
    const results = [...data.doses, "No dose"];
    const most = data.sizes[last];

    const columns = add(view, "div", { class: "columns" });
    const plot = chart(columns, {
      title: "Selection of each dose by sample size",
      xLabel: "Sample size (patients)",
      yLabel: "Trials that select it (%)",
      xTicks: [0, Math.round(most / 3), Math.round((2 * most) / 3), most],
      yTicks: [0, 50, 100],
      width: 300,
    });
    plot.guide([[data.sizes[stage], 0], [data.sizes[stage], 100]]);
    results.forEach((_, i) => {
      const points = data.sizes.map((n, at) => [n, selected[at][i]]);
      plot.line(points, "currentColor", { "stroke-width": 3.4, opacity: 0.55 });
      plot.line(points, data.colours[i]);
      plot.dot(...points[stage], data.colours[i]);
    });
    table(columns, ["Result", "Selected (%)", "Patients"], results.map((name, i) => ({
      cells: [name, selected[stage][i].toFixed(1), i < data.doses.length ? patients[stage][i].toFixed(1) : "–"],
      colour: data.colours[i],
      strong: correct[i],
    })));

    const right = selected[stage].reduce((sum, share, i) => sum + share * correct[i], 0);
    const error = Math.sqrt((right * Math.max(100 - right, 0)) / data.trials);
    return `Correct result (${results.filter((_, i) => correct[i]).join(" or ")}): ` +
      `${right.toFixed(1)}% of trials, with standard error ${error.toFixed(1)}.`;
  });
}
