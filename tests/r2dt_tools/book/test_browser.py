import re
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread
from urllib.parse import unquote, urlsplit
from urllib.request import url2pathname

import nbformat
import pytest
from playwright.sync_api import expect

import r2dt
from tests.conftest import FEW_TRIALS, ROOT

pytestmark = pytest.mark.full
PAGES = sorted(
    path.stem
    for path in [*ROOT.glob("book/*.md"), *ROOT.glob("notebooks/*.ipynb")]
    if path.stem not in ("_benchmark", "design-report")
)
RAW_MATHS = r"""() => {
  const article = document.querySelector("article").cloneNode(true);
  article.querySelectorAll("mjx-container, pre, code, script, style").forEach((e) => e.remove());
  return article.textContent.match(/.{0,30}(\$|\\[a-zA-Z(\[]|```).{0,30}/g) ?? [];
}"""
SPILLS = """() => {
  const edge = document.querySelector("article").getBoundingClientRect().right + 1;
  const scrolls = (e) => e.tagName !== "ARTICLE" &&
    (["auto", "scroll"].includes(getComputedStyle(e).overflowX) || scrolls(e.parentElement));
  return [...document.querySelectorAll("article :is(p, table, img, svg, pre, input, mjx-math, dt)")]
    .filter((e) => e.getBoundingClientRect().right > edge && !scrolls(e.parentElement))
    .map((e) => e.outerHTML.slice(0, 120));
}"""

TOO_WIDE = """() => [...document.querySelectorAll(".r2dt-scroll, .pst-scrollable-table-container")]
  .filter((e) => e.scrollWidth > e.clientWidth + 1 && !e.closest(".r2dt-explorer"))
  .map((e) => [e.textContent.slice(0, 60), getComputedStyle(e, "::before").content])"""
CUT_EQUATIONS = """() => [...document.querySelectorAll("div.math mjx-container")]
  .filter((e) => [...e.querySelectorAll("mjx-math mjx-c")].some((c) => c.checkVisibility() &&
    c.getBoundingClientRect().left < e.closest("div.math").getBoundingClientRect().left - 1))
  .map((e) => e.textContent)"""
SETTLE = "async () => { for (let i = 0; i < 4; i++) await new Promise(requestAnimationFrame); }"


@pytest.fixture
def visit(browser, site):
    """Open a page. Any outside request, failed request or script error fails the test."""
    context, faults = browser.new_context(viewport={"width": 1300, "height": 900}), []

    def refuse(route):
        faults.append(f"outside request: {route.request.url}")
        route.abort()

    context.route(lambda url: url.startswith("http"), refuse)

    def open_page(name):
        page = context.new_page()
        page.on("pageerror", lambda error: faults.append(error.message))
        page.on("requestfailed", lambda request: faults.append(f"failed: {request.url}"))
        page.goto((site / f"{name}.html").as_uri())
        page.evaluate("async () => { await window.MathJax?.startup?.promise; }")
        return page

    yield open_page
    context.close()
    assert faults == []


@pytest.mark.parametrize("name", PAGES)
def test_every_page(visit, name):
    page = visit(name)
    assert page.locator("mjx-merror, mjx-mtext[style*='red']").all_text_contents() == []
    assert page.locator(".math:not(:has(mjx-container))").count() == 0
    assert page.evaluate(RAW_MATHS) == []
    assert page.evaluate("[...document.images].every((i) => i.naturalWidth > 0 && i.alt)")

    for link in set(page.evaluate("[...document.querySelectorAll('a[href]')].map((a) => a.href)")):
        url = urlsplit(link)
        if url.scheme == "file":
            target = ROOT / url2pathname(url.path)
            assert target.is_file(), link
            assert not url.fragment or f'id="{unquote(url.fragment)}"' in target.read_text(), link

    page.locator(".toggle-hidden").evaluate_all(
        "(folded) => folded.forEach((each) => each.classList.remove('toggle-hidden'))"
    )
    page.locator(".r2dt-fold").evaluate_all("(folds) => folds.forEach((e) => (e.open = true))")
    for width in 1300, 375:
        page.set_viewport_size({"width": width, "height": 900})
        page.evaluate(SETTLE)
        for table, sign in page.evaluate(TOO_WIDE):
            assert width == 375 and "Scroll sideways" in sign, table
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        assert page.evaluate(SPILLS) == []
        assert page.evaluate(CUT_EQUATIONS) == []  # no scrolling reaches what is off the left

    page.emulate_media(media="print")
    page.set_viewport_size({"width": 680, "height": 900})  # A4, less its margins
    assert page.evaluate(TOO_WIDE) == page.evaluate(SPILLS) == []


def test_search_works_offline(visit):
    page = visit("search")
    page.goto(page.url + "?q=lottery")
    page.locator("#search-results a[href*='elicitation']").first.wait_for()
    assert page.locator("#search-results li").count() > 1


def test_the_phone_menu_and_a_solution_open(visit):
    page = visit("comparator-sensitivity")
    page.set_viewport_size({"width": 375, "height": 700})
    solution = page.locator(".solution").first
    solution.locator("button.toggle-button").click()
    expect(solution.get_by_text("e0 = 0.3147, t1 = 0.7767")).to_be_visible()
    page.evaluate("scrollTo({top: 0, behavior: 'instant'})")
    page.locator("button.primary-toggle:visible").first.click()
    expect(page.locator(".bd-docs-nav").get_by_text("Elicitation")).to_be_in_viewport()


def test_the_phone_contents_close_after_a_choice(visit):
    page = visit("utility-theory")
    page.set_viewport_size({"width": 375, "height": 700})
    page.locator("button.secondary-toggle:visible").click()
    page.locator("dialog[open]").get_by_role("link", name="Exercises").click()
    expect(page.locator("dialog[open]")).to_have_count(0)
    expect(page.locator("#exercises > h2")).to_be_in_viewport()


@pytest.mark.parametrize(
    ("name", "words", "item"),
    [
        ("replication", "Table 3", "#table-3 tbody tr"),
        ("replication", "Figure 4", "#figure-4 img"),
        ("replication", "Monte Carlo error", "#term-Monte-Carlo-error"),
    ],
)
def test_a_link_lands_on_its_item_unfolded(visit, name, words, item):
    page = visit(name)
    page.locator("article").get_by_role("link", name=words, exact=True).first.click()
    page.wait_for_load_state()
    expect(page.locator(item).first).to_be_in_viewport(ratio=0.5)


@pytest.mark.parametrize("is_served", [False, True], ids=["disk", "server"])
def test_a_chapters_notebook_is_saved_as_a_file(browser, site, is_served):
    handler = partial(SimpleHTTPRequestHandler, directory=site)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server, browser.new_page() as page:
        Thread(target=server.serve_forever, daemon=True).start()
        home = f"http://127.0.0.1:{server.server_port}" if is_served else site.as_uri()
        page.goto(f"{home}/run-a-trial.html")
        with page.expect_download() as saving:
            page.get_by_role("link", name="Download this chapter").click()
        assert saving.value.suggested_filename == "run-a-trial.ipynb"
        saved = nbformat.read(saving.value.path(), as_version=4)
        server.shutdown()
    assert saved == nbformat.read(site / "notebooks" / "run-a-trial.ipynb", as_version=4)


def test_a_solution_opens_from_its_title_and_is_not_printed_until_then(visit):
    page = visit("utility-theory")
    first, second = page.locator(".solution").all()[:2]
    first.locator(".admonition-title a").click()
    expect(first).not_to_have_class(re.compile("toggle-hidden"))
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    page.emulate_media(media="print")
    expect(first).to_be_visible()
    expect(page.locator("article h1")).to_be_visible()
    for unprinted in second, page.locator(".bd-docs-nav"), page.locator(".prev-next-footer"):
        expect(unprinted).to_be_hidden()


@pytest.mark.parametrize("name", ["fifteen-minutes", "utility-theory"])
def test_on_a_phone_figures_enlarge(visit, name):
    page = visit(name)
    page.set_viewport_size({"width": 375, "height": 667})
    picture = page.locator(".r2dt-figure img").first
    small = picture.bounding_box()["width"]
    picture.click()
    assert picture.bounding_box()["width"] > 1.5 * small
    assert page.evaluate("document.documentElement.scrollWidth") <= 375


def test_on_a_phone_the_contours_are_beside_their_sliders(visit):
    page = visit("utility-theory")
    page.set_viewport_size({"width": 375, "height": 667})
    explorer = page.locator("[data-explorer=utility]")
    contours = explorer.get_by_role("img", name="Contours").bounding_box()
    top = explorer.get_by_role("slider").first.bounding_box()["y"]
    assert contours["y"] + contours["height"] - top < 600


def test_the_trial_takes_its_seed_from_the_address(visit):
    page = visit("run-a-trial")
    page.goto(page.url + "?seed=15")
    for label in "Give 20", "Stop and select", "Select 30":
        page.get_by_role("button", name=label).click()
    expect(page.locator(".reveal")).to_contain_text("scenario 8")  # as the class plans say


def press(control, key, times=1):
    control.focus()
    for _ in range(times):
        control.press(key)


def column(explorer, number):
    return [float(text) for text in explorer.locator(f"td:nth-child({number})").all_inner_texts()]


def test_the_utility_explorer(visit, paper):
    explorer = visit("utility-theory").locator("[data-explorer=utility]")
    labels = ["Reference point", "Loss aversion", "Gain power", "Loss power"]
    groups = [explorer.get_by_role("group", name=name) for name in ("Efficacy", "Toxicity")]
    sliders = [group.get_by_label(label) for group in groups for label in labels]
    sliders += [explorer.get_by_label(f"{name} weight") for name in ("Efficacy", "Toxicity")]

    def check(scenario):
        values = [float(slider.input_value()) for slider in sliders]
        attitudes = r2dt.Attitude(*values[:4]), r2dt.Attitude(*values[4:8])
        truth = paper.scenario(scenario)
        expected = r2dt.R2DTUtility(*attitudes, *values[8:])(truth.efficacy, truth.toxicity)
        assert column(explorer, 4) == pytest.approx(expected, abs=5.1e-4)
        best = paper.trial.doses[expected.round(9).argmax()]
        assert f"{best} mg/kg" in explorer.get_by_role("status").inner_text()
        return best

    contours = explorer.get_by_role("img", name="Contours")
    start = explorer.inner_html()
    assert check(5) == 20
    press(sliders[4], "ArrowRight", 10)  # what the chapter invites the reader to try
    assert check(5) != 20
    for index, slider in enumerate(sliders):
        before = contours.inner_html()
        press(slider, "ArrowRight" if index % 3 else "ArrowLeft", 4)
        assert contours.inner_html() != before
        check(5)
    press(explorer.get_by_label("Scenario"), "ArrowDown", 3)
    check(8)
    for power in 2, 3, 6, 7:
        press(sliders[power], "Home")
    check(8)
    explorer.get_by_role("button", name="Reset").click()
    assert check(5) == 20 and explorer.inner_html() == start


def test_the_results_explorer(visit, paper):
    explorer = visit("replication").locator("[data-explorer=results]")
    press(explorer.get_by_label("Scenario", exact=True), "ArrowDown", 5)
    press(explorer.get_by_role("slider", name="Sample size"), "ArrowLeft", 5)
    middle, doubled = "R2DT, middle contour only stops (4ii)", "EffToxU with doubled weights (7)"
    chosen = [("Design", middle, "R2DT (4ii)"), ("Compare with", doubled, "EffToxU (7)")]
    for side, (menu, words, name) in enumerate(chosen):
        explorer.get_by_label(menu, exact=True).select_option(label=words)
        results = r2dt.simulate(paper.design(name), paper.scenario(8), FEW_TRIALS)
        expected = results.selection(by_sample_size=True).query("sample_size == 30")
        assert column(explorer, 2 + side) == pytest.approx(
            expected["selected_pct"].tolist(), abs=0.051
        )
        patients = explorer.locator(f"td:nth-child({4 + side})").all_inner_texts()[:4]
        assert list(map(float, patients)) == pytest.approx(expected["mean_patients"][:4], abs=0.051)
    assert f"{middle} is correct (30 mg/kg)" in explorer.get_by_role("status").inner_text()
