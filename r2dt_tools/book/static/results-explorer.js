// Compare two designs' operating characteristics, by scenario and sample size.

function explore(root, data) {
  const choices = add(root, "div", { class: "columns" });
  const menus = [menu(choices, "Design", data.designs), menu(choices, "Compare with", data.designs, 1)];
  for (const each of menus) each.style.maxWidth = "none";
  const controls = add(root, "div", { class: "columns pair" });
  const scenario = menu(controls, "Scenario", data.scenarios, 2);
  const last = data.sizes.length - 1;
  const size = slider(controls, "Sample size", 0, last, 1, last, (stage) => `${data.sizes[stage]}`);
  const results = [...data.doses, "No dose"];
  const most = data.sizes[last];

  function selectionChart(parent, { letter, name, selected }, stage) {
    const panel = add(parent, "div");
    add(panel, "p", { class: "title" }, `${letter}: ${name}`);
    const plot = chart(panel, {
      title: `${name}: selection of each dose by sample size`,
      xLabel: "Sample size",
      yLabel: "Trials that select it (%)",
      xTicks: [0, Math.round(most / 3), Math.round((2 * most) / 3), most],
      yTicks: [0, 50, 100],
      width: pairedWidth(300),
    });
    plot.guide([[data.sizes[stage], 0], [data.sizes[stage], 100]]);
    results.forEach((_, i) => {
      const points = data.sizes.map((n, at) => [n, selected[at][i]]);
      plot.line(points, "currentColor", { "stroke-width": 3.4, opacity: 0.55 });
      plot.line(points, data.colours[i]);
      plot.dot(...points[stage], data.colours[i]);
    });
  }

  function score({ name, selected, correct }, stage) {
    const right = selected[stage].reduce((sum, share, i) => sum + share * correct[i], 0);
    const error = Math.sqrt((right * Math.max(100 - right, 0)) / data.trials);
    return `${name} is correct (${results.filter((_, i) => correct[i]).join(" or ")}) in ` +
      `${right.toFixed(1)}% of trials, with standard error ${error.toFixed(1)}.`;
  }

  redraw(root, (view) => {
    const [s, stage] = [scenario.selectedIndex, size.valueAsNumber];
    const pair = menus.map(({ selectedIndex: d }, side) => ({
      letter: "AB"[side],
      name: data.designs[d],
      selected: data.selected[d][s],
      patients: data.patients[d][s],
      correct: data.correct[d][s],
    }));
    const columns = add(view, "div", { class: "columns pair", style: "align-items: end" });
    for (const design of pair) selectionChart(columns, design, stage);
    const header = ["selected (%)", "patients"].flatMap((measure) => pair.map(({ letter }) => `${letter}: ${measure}`));
    table(view, ["Result", ...header], results.map((name, i) => ({
      cells: [
        name,
        ...pair.map(({ selected }) => selected[stage][i].toFixed(1)),
        ...pair.map(({ patients }) => (i < data.doses.length ? patients[stage][i].toFixed(1) : "–")),
      ],
      colour: data.colours[i],
      strong: pair.some(({ correct }) => correct[i]),
    })));
    return pair.map((design) => score(design, stage)).join(" ");
  });
}
