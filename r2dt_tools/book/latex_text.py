"""Any text, as LaTeX that compiles with T1 fonts and no further package."""

import re
import unicodedata

from pylatexenc.latexencode import get_builtin_uni2latex_dict

# Latin, Greek, punctuation and common signs. The library's other commands need more packages.
STANDARD = re.compile("[ -ňŊ-ƒΆ-ΏΑ-ώ\u2000-‐‒-‴‹-⁒⁰-€℃№™←-↙⇐-⇕∆-∍∏-∓∗-∞∼≈≠-≥ﬀ-ﬄ]")
COMMANDS = {
    chr(code): command
    for code, command in get_builtin_uni2latex_dict().items()
    if STANDARD.match(chr(code))
} | {"\N{NON-BREAKING HYPHEN}": "-"}

# Even a basic TeX has the AMS's Cyrillic font. These are its letters, by their places in it.
CYRILLIC_FONT = r"\font\cyrillic=wncyr10 at\csname f@size\endcsname pt\relax\cyrillic"
CYRILLIC = {
    letter: rf"\char{place}"
    for first, letters in [
        (0, "ЊЉЏЭІЄЂЋњљџэієђћЮЖЙЁѴѲЅЯюжйёѵѳѕя"),
        (65, "АБЦДЕФГХИЈКЛМНОПЧРСТУВЩШЫЗ"),
        (94, "ЬЪ"),
        (97, "абцдефгхијклмнопчрстувщшыз"),
        (126, "ьъ"),
    ]
    for place, letter in enumerate(letters, first)
} | {"Ї": r"\accent32\char4", "ї": r"\accent32\char61"}


def latex_text(text: str) -> str:
    """A character that these fonts lack is shown as its Unicode number."""
    return "".join(map(_character, unicodedata.normalize("NFC", text)))


def _character(character: str) -> str:
    if command := COMMANDS.get(character):
        # Braces keep a command's name apart from the letters that follow it.
        return f"{{{command}}}" if re.search(r"\\[a-zA-Z]+$", command) else command
    if character in CYRILLIC:
        return rf"{{\leavevmode{CYRILLIC_FONT}{CYRILLIC[character]}}}"
    if " " <= character <= "~":
        return character
    return rf"$\langle$\texttt{{U+{ord(character):04X}}}$\rangle$\allowbreak{{}}"
