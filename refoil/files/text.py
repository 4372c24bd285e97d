"""Text files in the encodings that editors and spreadsheets save, and users' text on its way out."""

from __future__ import annotations

import codecs
import os
import re
from pathlib import Path
from typing import TypeAlias

from refoil.errors import InputError

FilePath: TypeAlias = str | os.PathLike[str]

MAX_BYTES = 50_000_000

_BYTE_ORDER_MARKS = (  # the UTF-32 mark starts with the UTF-16 one, so it comes first
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)


def as_path(path: object) -> Path:
    """Return `path` as a Path, with `~` expanded."""
    if not isinstance(path, str | os.PathLike) or not str(path) or "\0" in str(path):
        raise InputError(f"{shorten(path)} is not the path of a file.")
    return Path(os.path.expanduser(path))


def read_bytes(path: FilePath, max_bytes: int = MAX_BYTES) -> bytes:
    """Return the content of a file of at most `max_bytes`."""
    try:
        with as_path(path).open("rb") as file:
            too_large = os.fstat(file.fileno()).st_size > max_bytes
            data = b"" if too_large else file.read(max_bytes + 1)  # a pipe states no size
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror or error}. Check the name and the folder.") from None
    if too_large or len(data) > max_bytes:
        raise InputError(f"{path} is larger than the limit of {max_bytes / 1e6:g} MB. Shorten it or split it.")
    return data


def read_text(path: FilePath, max_bytes: int = MAX_BYTES) -> str:
    """Return the text of a UTF-8, UTF-16 or Windows-1252 file of at most `max_bytes`, with "\\n" for line ends."""
    return decode(read_bytes(path, max_bytes), str(path))


def decode(data: bytes, where: str) -> str:
    """Return the text in `data`, with "\\n" for line ends."""
    try:
        encoding = _encoding(data)
        text = _decode_unmarked(data) if encoding is None else data.decode(encoding)
    except UnicodeDecodeError:
        text = None
    if text is None or "\0" in text:
        raise InputError(f"{where} is not text in UTF-8, UTF-16 or Windows-1252. Save it again as UTF-8 text.")
    text = text.replace("\ufeff", "").rstrip("\x1a")  # marks of joined files, and the DOS end of file
    if "\r" in text and "\r" in (text := text.replace("\r\n", "\n")):  # asking is far faster than replacing
        return text.replace("\r\n", "\n").replace("\r", "\n")
    return text


def _encoding(data: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    start = data[:4096]
    if 10 * start.count(0) > len(start):  # in UTF-16, every other byte of Latin text is zero
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    return None


def _decode_unmarked(data: bytes) -> str:
    """Decode UTF-8, else Windows-1252. It goes by line, since a file edited in two programs may hold both."""
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        lines = data.splitlines(keepends=True)
        return "".join(map(_decode_unmarked, lines)) if len(lines) > 1 else data.decode("cp1252")


def shorten(value: object) -> str:
    """Return the repr of a user's value, cut to fit in a message."""
    try:
        text = repr(value)
    except ValueError:  # an integer of thousands of digits
        return "a very long number"
    return text if len(text) <= 60 else f"{text[:45]}...{text[-10:]}"


def safe_cell(text: object) -> str:
    """Return a user's text on one line, in a form that no spreadsheet runs as a formula.

    Pass the result to `csv.writer`, which does the quoting. A formula is also disarmed after a comma or a
    semicolon, where a spreadsheet set to another delimiter would start a new cell.
    """
    line = re.sub(r"[\s\x00-\x1f\x7f-\x9f]+", " ", str(text)).strip()
    return re.sub(r"""(^|[,;])([ "]*)(?=[-=+@\uff0b\uff0d\uff1d\uff20])""", r"\1'\2", line)
