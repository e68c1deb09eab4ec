"""Text files as editors and spreadsheets save them."""

import codecs
import io
import os
from pathlib import Path
from typing import TextIO

PathLike = str | os.PathLike[str]


def check_path(name: str, path: object) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"{name} must be the path of a file, got {type(path).__name__}")
    return Path(path).expanduser()


def open_text(path: Path, errors: str) -> TextIO:
    """Open UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, and any line ending."""
    file = path.open("rb")
    start = file.peek(4)[:4]
    encoding = "utf-8-sig"
    if start in (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE):
        encoding = "utf-32"
    elif start[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE):
        encoding = "utf-16"
    elif 0 in start[:2]:  # both formats start with an ASCII character
        encoding = "utf-16-le" if start[0] else "utf-16-be"
    return io.TextIOWrapper(file, encoding, errors)
