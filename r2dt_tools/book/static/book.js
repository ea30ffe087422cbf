// What the book's pages need beyond their theme. Each class is styled in book/theme.css or page.css.

// A table that is too wide is set tighter. If it is still too wide, it says that it scrolls.
function fitTable(scroller) {
  scroller.classList.remove("r2dt-tight", "r2dt-wider");
  for (const remedy of ["r2dt-tight", "r2dt-wider"]) {
    scroller.classList.toggle(remedy, scroller.scrollWidth > scroller.clientWidth + 1);
  }
}

addEventListener("load", async () => {
  await window.MathJax?.startup?.promise;
  // Refitting changes a table's size, so it waits a frame or the observer would report a loop.
  const observer = new ResizeObserver((changes) =>
    requestAnimationFrame(() => changes.forEach(({ target }) => fitTable(target))));
  document.querySelectorAll(".r2dt-scroll, .pst-scrollable-table-container").forEach((each) => observer.observe(each));
});

// On a phone, a tap enlarges a figure where it stands, around the place that was tapped.
addEventListener("click", (event) => {
  const frame = event.target.closest(".r2dt-figure > a");
  if (!frame || !matchMedia("(max-width: 600px)").matches) return;
  event.preventDefault();
  const share = (event.clientX - frame.getBoundingClientRect().left) / frame.clientWidth;
  frame.classList.toggle("r2dt-enlarged");
  frame.scrollLeft = share * frame.scrollWidth - frame.clientWidth / 2;
});

// A solution's title holds a link, and sphinx-togglebutton throws when that is what was clicked.
addEventListener("click", (event) => {
  const link = event.target.closest(".dropdown > .admonition-title a");
  if (!link) return;
  event.preventDefault();
  event.stopPropagation();
  link.closest(".admonition-title").click();
}, { capture: true });

// From disk, a browser shows a notebook's JSON and will not save it. It does save a copy in the page.
addEventListener("click", (event) => {
  const link = event.target.closest("a[data-copy]");
  if (link && location.protocol === "file:") link.href = `data:application/x-ipynb+json;base64,${link.dataset.copy}`;
});

// A link to a table or a figure unfolds it, and goes there again once the page has its final shape.
function unfold() {
  const item = document.querySelector("article :target");
  if (!item) return null;
  const folds = [item.closest("details"), item.querySelector(":scope > .r2dt-fold")];
  for (const fold of folds) if (fold) fold.open = true;
  return item;
}

addEventListener("hashchange", unfold);
addEventListener("load", async () => {
  await window.MathJax?.startup?.promise;
  const item = unfold();
  // After a reload or Back, the browser returns the reader to where they were.
  if (performance.getEntriesByType("navigation")[0]?.type === "navigate") item?.scrollIntoView({ behavior: "instant" });
});

// The theme leaves a phone's drawer open over the heading that was chosen from it.
addEventListener("click", (event) => {
  if (event.target.closest("a[href]")) event.target.closest("dialog[id$='sidebar-modal']")?.close();
}, { capture: true });
