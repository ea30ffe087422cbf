"""Putting a site in place harms nothing that the package did not write."""

import sys

import pytest

import r2dt
from r2dt_tools.book import pdf
from r2dt_tools.book.site import MANIFEST, install, scratch_beside

on_unix = pytest.mark.skipif(sys.platform == "win32", reason="it needs links and modes")


def build(out, text="new"):
    with scratch_beside(out) as scratch:
        (scratch / "html" / "figures").mkdir(parents=True)
        for name in "index.html", "figures/one.png":
            (scratch / "html" / name).write_text(text)
        install(scratch / "html", out)


@pytest.fixture
def out(tmp_path):
    build(tmp_path / "site", "old")
    return tmp_path / "site"


@pytest.fixture
def mine(tmp_path):
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine" / "one.png").write_text("mine")
    yield tmp_path / "mine"
    assert (tmp_path / "mine" / "one.png").read_text() == "mine"


def test_a_users_folder_with_a_builds_name_is_kept(out):
    (folder := out.parent / f".r2dt-{'0' * 32}").mkdir()
    (folder / "notes.txt").touch()
    build(out)
    assert (folder / "notes.txt").exists()


@pytest.mark.parametrize("in_other_use", [False, True])
def test_a_manifest_cannot_name_a_file_outside_the_site(out, mine, in_other_use):
    with (out / MANIFEST).open("a") as manifest:
        manifest.write(f"\n../mine/one.png\n{mine / 'one.png'}")
    if in_other_use:
        (out / "CNAME").touch()
    build(out)
    assert (out / "index.html").read_text() == "new"


@on_unix
@pytest.mark.parametrize("name", ["figures", "figures/one.png", MANIFEST])
def test_a_link_in_the_way_is_neither_followed_nor_replaced(out, mine, name):
    (out / name).rename(out.parent / "moved")
    (out / name).symlink_to(mine if name == "figures" else mine / "one.png")
    with pytest.raises(r2dt.InputError, match="would be overwritten"):
        build(out)
    assert (out / name).is_symlink() and (out / "index.html").read_text() == "old"


@on_unix
@pytest.mark.parametrize("is_link", [False, True])
def test_an_empty_folder_or_a_link_to_one_is_kept(out, mine, is_link):
    (out / "slides").symlink_to(mine) if is_link else (out / "slides").mkdir()
    build(out)
    assert (out / "slides").is_dir() and (out / "index.html").read_text() == "new"


@on_unix
def test_a_site_has_the_permissions_of_any_new_folder_or_keeps_its_own(out, mine):
    with scratch_beside(out) as scratch:
        assert scratch.stat().st_mode == out.stat().st_mode == mine.stat().st_mode
    out.chmod(0o710)
    build(out)
    assert out.stat().st_mode & 0o777 == 0o710


def test_printing_leaves_the_sites_files_alone(out, monkeypatch):
    monkeypatch.setattr(pdf, "join_pages", lambda site: "every page")
    (out / "whole-book.html").write_text("mine")
    before = set(out.iterdir())
    with pytest.raises(r2dt.errors.BuildError):
        pdf.print_site(out, out / "r2dt.pdf", sys.executable)  # a program that prints nothing
    assert set(out.iterdir()) == before and (out / "whole-book.html").read_text() == "mine"
