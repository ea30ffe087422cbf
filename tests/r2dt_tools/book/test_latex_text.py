import unicodedata

import pandas as pd
from pylatexenc.latexencode import get_builtin_uni2latex_dict, unicode_to_latex
from pypdf import PdfReader

from r2dt_tools.book.latex_text import latex_text
from r2dt_tools.book.table import Table
from tests.r2dt_tools.book.test_latex_tables import compile_latex


def table(names):
    return Table.of(pd.DataFrame({"Имя": names, "n": 1})).latex("Доза")


def test_names_in_any_script_compile(tmp_path):
    codes = sorted({*range(0x700), *get_builtin_uni2latex_dict()})
    characters = "".join(map(chr, codes)) + "剂量 용량 खुराक ขนาด Liều 💊"
    names = [characters[start : start + 40] for start in range(0, len(characters), 40)]
    assert "Output written" in compile_latex([table(names)], tmp_path)
    assert "Missing character" not in (tmp_path / "tables.log").read_text(encoding="latin-1")


def test_cyrillic_is_printed_as_itself_and_other_scripts_as_numbers(tmp_path):
    compile_latex([table(["Бевацизумаб", "ГРУППА ФОН", "量"])], tmp_path)
    page = PdfReader(tmp_path / "tables.pdf").pages[0]
    fonts = page["/Resources"]["/Font"].values()
    assert any("WNCYR10" in font.get("/BaseFont", "") for font in fonts)
    # That font names each letter after its Latin counterpart.
    assert all(text in page.extract_text() for text in ("Bevacizumab", "GRUPPA FON", "U+91CF"))


def test_latin_greek_and_signs_are_the_librarys():
    text = r"Łódź, São Tomé: α ≥ −5% ± 2 µg/m² × 10⁶ “a_b” & {c} \d ~ #1 – $"
    assert latex_text(unicodedata.normalize("NFD", text)) == unicode_to_latex(text)
