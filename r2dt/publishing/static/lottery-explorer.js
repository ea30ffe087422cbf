// The reader answers three lotteries, and sees the curve and the attitude that they imply.

function explore(root, data) {
  const outcomes = ["efficacy", "toxicity"];
  const choice = menu(root, "Outcome", ["Efficacy", "Toxicity"]);
  const percent = (points) => `${+points.toFixed(1)}%`;

  const interviews = outcomes.map((outcome) => {
    const box = add(root, "div", { class: "questions" });
    const reference = 100 * data.references[outcome];
    const direction = outcome === "efficacy" ? 1 : -1;
    const span = Math.min(20, reference, 100 - reference);
    const rate = outcome === "efficacy" ? "response rate" : "toxicity rate";
    const questions = [[0, span], [-span, 0], [-span / 2, span]].map((ends) => {
      const [low, high] = ends.map((gain) => reference + direction * gain).sort((a, b) => a - b);
      const words = `A coin toss makes the ${rate} ${percent(low)} or ${percent(high)}. ` +
        `What known ${rate} is just as good?`;
      const step = span / 40;
      const input = slider(box, words, low + step, high - step, step, (low + high) / 2, percent);
      return { ends, input };
    });
    return { box, outcome, reference, direction, questions };
  });

  redraw(root, (view) => {
    interviews.forEach(({ box }, index) => (box.hidden = index !== choice.selectedIndex));
    const { outcome, reference, direction, questions } = interviews[choice.selectedIndex];
    const lotteries = questions.map(({ ends, input }) => ({
      ends: ends.map((gain) => gain / 100),
      certain: (direction * (input.valueAsNumber - reference)) / 100,
    }));
    const attitude = solveAttitude(reference / 100, ...lotteries);
    if (!(attitude.loss_aversion > 1e-9 && attitude.loss_aversion < 1e9)) {
      return "No curve fits: your third answer values a gamble that can lose at least as highly " +
        "as your first values one that cannot. Reconsider one of them.";
    }

    const columns = add(view, "div", { class: "columns" });
    const { plot, curve } = marginalChart(columns, attitude, outcome);
    for (const { input } of questions) {
      plot.dot(input.valueAsNumber / 100, curve(input.valueAsNumber / 100), OUTCOME_COLOURS[outcome]);
    }
    const { gain_power, loss_power, loss_aversion } = attitude;
    const parameters = { "Gain power": gain_power, "Loss power": loss_power, "Loss aversion": loss_aversion };
    table(columns, ["Parameter", "Yours"],
      Object.entries(parameters).map(([name, number]) => ({ cells: [name, number.toFixed(3)] })));

    const side = (number, below, level, above) =>
      Math.abs(number - 1) < 1e-6 ? level : number < 1 ? below : above;
    return `You are risk ${side(gain_power, "averse", "neutral", "prone")} among gains, ` +
      `risk ${side(loss_power, "prone", "neutral", "averse")} among losses, and ` +
      `${side(loss_aversion, "gain seeking", "loss neutral", "loss averse")}.`;
  });
}
