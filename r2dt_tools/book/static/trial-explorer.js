// The reader runs a trial: they treat cohorts, select a dose, and then see the truth.

function explore(root, data) {
  const evidenceOf = evidenceReader(data);
  const most = data.sizes.at(-1);
  // The stage is "treating", "selecting" or "revealed". Between the first two, a full trial is
  // "full", so that one click too many on Give cannot select a dose.
  let world, patients, stage, selected, rivals, timer;

  const modes = add(root, "div", { class: "actions modes" });
  const playing = button(modes, "Hidden truth", () => setTyping(false));
  const typing = button(modes, "Type outcomes", () => setTyping(true));
  const entry = add(root, "div", { class: "entry" });
  const outcomes = textBox(entry, "Outcomes", { placeholder: "1NNE 2EEB", autocapitalize: "characters" });
  const status = add(root, "p", { role: "status" });
  const { board, show, controls } = doseBoard(root, data, pick);

  const actions = add(root, "div", { class: "actions" });
  const ask = button(actions, "Ask the designs", () => press(ask, !isPressed(ask)));
  const stop = button(actions, "Stop and select", () => (stage = "selecting"));
  const none = button(actions, "Select no dose", () => pick(NO_DOSE));
  const resume = button(actions, "Carry on", () => (stage = "treating"));
  const caution = add(root, "p", { class: "doubts caution", "aria-live": "polite" });
  const advice = add(root, "div", { class: "advice", "aria-live": "polite" });
  const reveal = add(root, "div", { class: "reveal" });
  const fold = add(root, "details", { class: "r2dt-fold" });
  add(fold, "summary", {}, "Show the numbers");
  const numbers = add(fold, "div", { class: "numbers" });

  const setup = add(root, "div", { class: "actions setup" });
  button(setup, "Start again", begin);
  button(setup, "New trial", () => reseed(1 + Math.floor(9999 * Math.random())));
  const seed = textBox(setup, "Seed", { autocapitalize: "none" });

  function begin() {
    [world, patients, stage] = [hiddenWorld(seed.value, data), [], "treating"];
    rivals = data.designs.map(({ name }) => ({ name, patients: [] }));
    runRivalsSoon();
  }

  function reseed(text) {
    seed.value = `${text}`.trim() || data.seed;
    begin();
  }

  // The address holds the trial, so that it outlasts a reload. In Jupyter it is not ours to change.
  function remember() {
    if (!/(\.html|\/run-a-trial)$/.test(location.pathname)) return;
    const kept = {
      seed: world.seed,
      doses: cohortsOf(patients, data.sizes).map(([{ dose }]) => dose + 1).join(""),
      select: { selecting: "next", revealed: `${selected + 1}` }[stage],
      outcomes: outcomes.value,
      mode: isPressed(typing) && "typing",
      ask: isPressed(ask) && "yes",
    };
    const address = new URL(location);
    for (const [key, text] of Object.entries(kept)) {
      if (text) address.searchParams.set(key, text);
      else address.searchParams.delete(key);
    }
    if (address.href !== location.href) history.replaceState(null, "", address);
  }

  // Make the address's moves again, as far as the rules allow them.
  function recall() {
    const kept = Object.fromEntries(new URLSearchParams(location.search));
    const isAllowed = (dose) => dose in data.doses && dose <= highestAllowed(evidenceOf(patients));
    reseed(kept.seed ?? "");
    for (const level of kept.doses ?? "") {
      if (stage !== "treating" || !isAllowed(level - 1)) break;
      pick(level - 1);
    }
    if (kept.select && patients.length) {
      stage = "selecting";
      if (kept.select - 1 === NO_DOSE || isAllowed(kept.select - 1)) pick(kept.select - 1);
    }
    outcomes.value = kept.outcomes ?? "";
    setTyping(kept.mode === "typing");
    press(ask, kept.ask === "yes");
  }

  function setTyping(isOn) {
    press(typing, isOn);
    press(playing, !isOn);
    press(ask, isOn);
  }

  function pick(dose) {
    if (stage === "treating") {
      patients = world.withCohort(patients, dose);
      if (patients.length === most) stage = "full";
    } else {
      [selected, stage] = [dose, "revealed"];
    }
  }

  // Take the designs' own trials one cohort further, and say whether any was unfinished.
  function stepRival() {
    const design = rivals.findIndex((run) => run.selected === undefined);
    const run = rivals[design];
    if (!run) return false;
    const { dose } = choose(evidenceOf(run.patients), design, data.limit);
    if (dose === NO_DOSE || run.patients.length === most) run.selected = dose;
    else run.patients = world.withCohort(run.patients, dose);
    return true;
  }

  // They run between the reader's clicks, so that the reveal need not wait for them.
  function runRivalsSoon() {
    clearTimeout(timer);
    timer = setTimeout(() => stepRival() && runRivalsSoon());
  }

  function news(cohort) {
    if (!cohort.length) return `No one has been treated yet. Give the first ${data.sizes[0]} patients the lowest dose.`;
    const count = (outcome, one, many) => {
      const number = cohort.filter((each) => each[outcome]).length;
      return `${number || "no"} ${number === 1 ? one : many}`;
    };
    return `${patients.length} of ${most} treated. The last cohort, at ${data.doses[cohort[0].dose]}, had ` +
      `${count("responds", "response", "responses")} and ${count("toxic", "toxicity", "toxicities")}.`;
  }

  // What was unsafe about the reader's last choice, on the evidence that they then had.
  function misgiving(dose, earlier) {
    const ceiling = ceilingOf(earlier, data.limit);
    if (ceiling !== NO_DOSE && dose > ceiling) {
      return `Take care: you gave ${data.doses[dose]} although ${observed(earlier, ceiling, data.doses)}.`;
    }
    return earlier[dose].tooToxic ? `Take care: ${data.doses[dose]} was already very probably too toxic.` : "";
  }

  function verdict() {
    const right = data.doses.filter((_, dose) => world.truth.correct[dose]).join(" or ");
    return `You selected ${data.doses[selected] ?? "no dose"}. ` +
      `${world.truth.correct.at(selected) ? "That is correct" : right ? `The correct dose was ${right}` : "That is not correct"}` +
      `${right ? "" : ": no dose was acceptable"}. The upright lines mark the truth.`;
  }

  // Each of these two draws the board, and returns the patients on it.
  function drawPlayed() {
    const cohort = cohortsOf(patients, data.sizes).at(-1) ?? [];
    const [evidence, earlier] = [patients, patients.slice(0, patients.length - cohort.length)].map(evidenceOf);
    if (stage === "revealed") {
      show({ patients, evidence, truth: world.truth, label: (name) => name });
      while (stepRival());
      showReveal(reveal, world.truth, [{ name: "You", patients, selected }, ...rivals], data);
      status.textContent = verdict();
      return patients;
    }
    const [verb, words] = {
      treating: ["Give", news(cohort)],
      full: ["Give", `${news(cohort)} Now press Stop and select.`],
      selecting: ["Select", `${patients.length} of ${most} treated. Select the dose to take forward, or none.`],
    }[stage];
    const reach = stage === "full" ? NO_DOSE : highestAllowed(evidence);
    show({ patients, fresh: cohort.length, evidence, earlier, label: (name) => `${verb} ${name}`, reach });
    status.textContent = words;
    if (cohort.length && stage !== "selecting") caution.textContent = misgiving(cohort[0].dose, earlier);
    return patients;
  }

  function drawTyped() {
    try {
      const typed = readOutcomes(outcomes.value, data);
      const evidence = evidenceOf(typed);
      show({ patients: typed, evidence, label: (name, dose) => `Level\u00a0${dose + 1} ${name}` });
      status.textContent = typed.length ? `Read ${typed.length} of ${most} patients.` :
        "For each cohort, type its dose level and then a letter for each patient.";
      return typed;
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      status.textContent = error.message;
      return null;
    }
  }

  function draw() {
    const isTyped = isPressed(typing);
    const now = isTyped ? "typing" : stage;
    for (const part of [caution, advice, reveal, numbers]) part.replaceChildren();
    const shown = isTyped ? drawTyped() : drawPlayed();
    const evidence = shown && evidenceOf(shown);
    root.dataset.stage = now;
    outcomes.setAttribute("aria-invalid", !evidence);
    // Outcomes that were refused leave nothing in sight that could be taken for advice.
    board.hidden = fold.hidden = !evidence;
    ask.hidden = !evidence || now === "revealed";
    [entry.hidden, setup.hidden] = [!isTyped, isTyped];
    stop.hidden = !["treating", "full"].includes(now) || !patients.length;
    none.hidden = now !== "selecting";
    resume.hidden = none.hidden || patients.length === most;
    if (!evidence) return;
    showNumbers(numbers, evidence, data);
    const isOver = now === "selecting" || shown.length === most;
    if (ask.hidden || !isPressed(ask)) return;
    showAdvice(advice, shown, evidence, isOver, data);
    showCommand(advice, isTyped ? outcomes.value : outcomeString(shown, data.sizes), data);
  }

  function update() {
    draw();
    remember();
  }

  // A double click, or a key held down, is one action: the next would meet a changed board.
  root.addEventListener("click", (event) => {
    if (event.detail > 1 && event.target.tagName === "BUTTON") event.stopPropagation();
  }, { capture: true });
  root.addEventListener("keydown", (event) => event.repeat && event.key === "Enter" && event.preventDefault());
  root.addEventListener("click", ({ target }) => {
    if (target.tagName !== "BUTTON") return;
    update();
    // A button that has gone would drop a keyboard user at the top of the page.
    if (!target.hidden && !target.disabled) return;
    [controls[0], stop, playing].find((each) => !each.hidden && !each.disabled).focus({ preventScroll: true });
  });
  outcomes.addEventListener("input", update);
  seed.addEventListener("click", () => seed.select()); // so that typing replaces the last seed
  seed.addEventListener("change", () => {
    reseed(seed.value);
    update();
  });
  // Back, from a heading of this page, returns to an address that is some moves out of date.
  addEventListener("popstate", remember);
  keepArrowKeys(root);

  recall();
  draw();
}
