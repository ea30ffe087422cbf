"""Time the trial that runs in the page, from a click to the finished layout."""

import numpy as np
from playwright.sync_api import sync_playwright

from r2dt_tools.book.display import static_text
from r2dt_tools.book.explorers import trial_explorer
from r2dt_tools.book.pdf import find_chromium

TRIALS = 20
GIVE_EVERY_COHORT = """(root, start) => {
  const buttons = () => [...root.querySelectorAll("button")].filter((each) => !each.disabled);
  buttons().find((each) => each.textContent.includes("Ask the designs")).click();
  return Array.from({ length: 15 }, (_, cohort) => {
    const open = buttons().filter((each) => each.textContent.startsWith("Give"));
    const before = performance.now();
    open[Math.min((start + cohort) % 5, open.length - 1)].click();
    root.getBoundingClientRect();
    return performance.now() - before;
  });
}"""


def measure() -> list[str]:
    times: list[float] = []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium())
        for seed in range(TRIALS):
            page = browser.new_page()
            page.set_content(f"<style>{static_text('page.css')}</style>{trial_explorer(seed).data}")
            times += page.locator("[data-explorer=trial]").evaluate(GIVE_EVERY_COHORT, seed)
            page.close()
    return [
        f"In headless Chromium, giving a cohort its dose updates the board and both designs' "
        f"advice in **{np.median(times):.0f} ms** (the median of {len(times)} cohorts in {TRIALS} "
        f"trials). The slowest update took {max(times):.0f} ms."
    ]
