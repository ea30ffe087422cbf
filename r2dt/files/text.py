"""Read a file's bytes within the size limit, and decode them however they were saved."""

import codecs
import unicodedata
import warnings
from pathlib import Path

from r2dt.errors import InputError
from r2dt.limits import MAX_FILE_BYTES

SIZE_LIMIT = f"the limit of {MAX_FILE_BYTES // 1_000_000} MB for an input file"

_MARKS = {  # UTF-32 comes first, because its mark begins like UTF-16's
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def read_bytes(path: str | Path) -> bytes:
    try:
        with Path(path).open("rb") as file:
            content = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}); check the path") from None
    if len(content) > MAX_FILE_BYTES:
        raise InputError(f"{path}: is over {SIZE_LIMIT}")
    return content


def decode(content: bytes, path: str | Path) -> str:
    """Text from UTF-8, UTF-16 or UTF-32, or else, with a warning, from Windows-1252."""
    encoding = next((name for mark, name in _MARKS.items() if content.startswith(mark)), "utf-8")
    if encoding == "utf-8" and content.count(0) > len(content) / 4:
        encoding = "utf-16-be" if content[::2].count(0) > content[1::2].count(0) else "utf-16-le"
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8":
            raise InputError(f"{path}: is damaged or is not text; save it as UTF-8") from None
        # Numbers and keys are ASCII in every code page, so only names and notes can be affected.
        text = content.decode("cp1252", errors="replace")
        if "\0" not in text:
            warnings.warn(
                f"{path}: is not UTF-8, so it was read as Windows-1252; "
                "if accented letters look wrong, save it as UTF-8",
                stacklevel=2,
            )
    if "\0" in text:
        raise InputError(f"{path}: is not a text file; save it as UTF-8 text")
    text = text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    return unicodedata.normalize("NFC", text).replace("\N{NO-BREAK SPACE}", " ")
