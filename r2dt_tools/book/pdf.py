"""Print a built site as one PDF, with Chromium, Chrome or Edge."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path
from urllib.parse import unquote, urlsplit

from bs4 import BeautifulSoup, Tag

from r2dt.errors import BuildError, InputError
from r2dt_tools.book import static_text

ON_THE_PATH = (
    *("chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome"),
    *("microsoft-edge", "msedge"),
)
MAC_FOLDERS = "/Applications", "~/Applications"
MAC_APPS = "Chromium.app", "Google Chrome.app", "Microsoft Edge.app"
WINDOWS_FOLDERS = "PROGRAMFILES", "PROGRAMFILES(X86)", "LOCALAPPDATA"  # environment variables
WINDOWS_PROGRAMS = (
    "Chromium/Application/chrome.exe",
    "Google/Chrome/Application/chrome.exe",
    "Microsoft/Edge/Application/msedge.exe",
)
PATIENCE = 900  # seconds
NOTICE = "An independent reproduction, for research and teaching. Not a validated clinical system."


def find_chromium(given: str | Path | None = None) -> str:
    """The browser that was given, or else the first that is in a usual place."""
    if given is not None:
        if found := _program(Path(given)) or shutil.which(str(given)):
            return found
        raise InputError(f"{given}: is not a program; give the path of Chromium, Chrome or Edge")
    windows = filter(None, map(os.environ.get, WINDOWS_FOLDERS))
    places = [Path(folder, program) for folder in windows for program in WINDOWS_PROGRAMS]
    places += [Path(folder, app) for folder in MAC_FOLDERS for app in MAC_APPS]
    for found in *map(shutil.which, ON_THE_PATH), *map(_program, places):
        if found:
            return found
    raise InputError(
        "the PDF needs Chromium, Chrome or Edge, and none is in a usual place; give its path "
        "after --pdf, install one (on Debian: apt install chromium), or leave out --pdf"
    )


def _program(path: Path) -> str | None:
    path = path.expanduser().absolute()
    if path.suffix == ".app":  # on macOS an application is a folder
        path = path / "Contents" / "MacOS" / path.stem
    return shutil.which(str(path))


def print_site(site: Path, pdf: Path, chromium: str) -> None:
    """Write every page of a site, in reading order, to one PDF."""
    joined = site / f"whole-book-{os.urandom(8).hex()}.html"
    joined.write_text(join_pages(site), encoding="utf-8")
    # Chromium keeps a socket in TMPDIR, and fails if that path is long.
    environment = {key: value for key, value in os.environ.items() if key != "TMPDIR"}
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0
    try:
        with tempfile.TemporaryDirectory(prefix="r2dt-", ignore_cleanup_errors=True) as profile:
            run = subprocess.run(
                [
                    *(chromium, "--headless", "--disable-gpu", f"--user-data-dir={profile}"),
                    *["--no-sandbox"] * is_root,  # it refuses to start as root otherwise
                    *("--disable-background-networking", "--disable-component-update"),
                    "--virtual-time-budget=60000",  # lets MathJax finish
                    *("--no-pdf-header-footer", "--generate-pdf-document-outline"),
                    *(f"--print-to-pdf={pdf}", joined.as_uri()),
                ],
                env=environment,
                capture_output=True,
                encoding="utf-8",
                errors="replace",
                timeout=PATIENCE,
            )
    except subprocess.TimeoutExpired:
        raise BuildError(f"Chromium did not print the book in {PATIENCE} seconds") from None
    finally:
        joined.unlink()
    if run.returncode or not pdf.is_file():
        raise BuildError(f"Chromium did not print the book:\n{run.stderr[-1000:]}")


def join_pages(site: Path) -> str:
    """One page that holds a title, the contents and every page's article."""
    book = _read(site / "index.html")
    menu = book.select(".bd-docs-nav :is(.caption-text, a.reference.internal)")
    names = [str(entry["href"]).replace("#", "index.html") for entry in menu if entry.name == "a"]
    pages = {name: _read(site / name) for name in names}
    assert book.head and book.body
    for page in pages.values():  # such as MathJax, which only pages with mathematics load
        for script in page.select("head script"):
            if script not in book.head.find_all("script"):
                book.head.append(script)
    for script in book.select("head script:not([src*=mathjax])"):
        if "MathJax" not in script.text:  # the theme's scripts expect its menus
            script.decompose()
    book.head.append(_tag(book, "style", static_text("pdf.css")))

    articles = {name: page.select("article.bd-article")[0] for name, page in pages.items()}
    _link_within(book, articles)
    front = _front_matter(book, menu, names)
    book.body.clear()
    book.body.extend([front, *articles.values()])
    for fold in book.select("details.r2dt-fold"):  # a reader of paper cannot open a long table
        fold["open"] = ""
    book.select("html")[0]["data-theme"] = "light"
    return str(book)


def _front_matter(book: BeautifulSoup, menu: list[Tag], names: list[str]) -> Tag:
    front, files = _tag(book, "div", "", **{"class": "r2dt-front"}), iter(names)
    book.select("title")[0].string = title = book.select(".logo__title")[0].text.strip()
    front.extend([_tag(book, "h1", title), _tag(book, "p", NOTICE)])
    for entry in menu:
        if entry.name == "a":
            front.append(_tag(book, "a", entry.text.strip(), href=f"#{next(files)}"))
        else:
            front.append(_tag(book, "strong", entry.text))
    return front


def _link_within(book: BeautifulSoup, articles: dict[str, Tag]) -> None:
    """Point links at the PDF's own pages. Links to files would be dead, so they go."""
    targets = {
        (name, str(element["id"])): element
        for name, article in articles.items()
        for element in article.select("[id]")
    }
    marked = set()
    for name, article in articles.items():
        article["id"] = name
        for link in article.select("a[href]"):
            url = urlsplit(str(link["href"]))
            if url.scheme:
                continue
            page, fragment = url.path or name, unquote(url.fragment)
            if (page, fragment) in targets:
                # Pages repeat each other's ids, so each target gets a mark of its own.
                link["href"] = f"#{(mark := f'{page}-{fragment}')}"
                if mark not in marked:
                    marked.add(mark)
                    targets[page, fragment].insert(0, _tag(book, "span", "", id=mark))
            elif page in articles:
                link["href"] = f"#{page}"
            else:
                del link["href"]


def _read(path: Path) -> BeautifulSoup:
    return BeautifulSoup(path.read_text(encoding="utf-8"), "html.parser")


def _tag(book: BeautifulSoup, name: str, text: str, **attributes: str) -> Tag:
    tag = book.new_tag(name, attrs=attributes)
    tag.string = text
    return tag
