"""Write grades.csv, so that names stay text and nothing that a lecturer typed there is lost."""

import calendar
import csv
import io
import re
from pathlib import Path

from tools.grade.folders import unused_path
from tools.grade.result import Result

COLUMNS = ("student", "score", "status", "id", "total", "unmarked")
LONGEST_DATE = 40  # characters. It also keeps the search below quick
MONTHS = "|".join([*calendar.month_name[1:], *calendar.month_abbr[1:], "sept"])
FORMULA = re.compile(r"[=+\-@#'\s＝＋－＠]|(true|false)\s*$", re.I)
NUMBER_OR_DATE = re.compile(rf"(?=.*\d)(?:[\W\d]|{MONTHS}|[ap]m?|[etz])+", re.I)
PLAIN_INTEGER = re.compile(r"[1-9][0-9]{0,10}")  # which a spreadsheet shows and saves as it is


def as_text(name: str) -> str:
    """Put an apostrophe first, if a spreadsheet would make a formula, number or date of it."""
    return (
        f"'{name}" if FORMULA.match(name) or NUMBER_OR_DATE.fullmatch(name[:LONGEST_DATE]) else name
    )


def sheet_of(results: list[Result]) -> bytes:
    """Return the contents of grades.csv."""
    text = io.StringIO()
    rows = csv.writer(text)
    rows.writerow(COLUMNS)
    for result in results:
        name, user_id = as_text(result.student.name), result.student.id
        if not PLAIN_INTEGER.fullmatch(user_id):
            user_id = as_text(user_id)
        score, total, unmarked = map(format_mark, (result.score, result.total, result.unmarked))
        rows.writerow([name, score, result.status, user_id, total, unmarked])
    # Excel reads accents correctly only after a byte-order mark.
    return text.getvalue().encode("ascii" if text.getvalue().isascii() else "utf-8-sig")


def format_mark(mark: float | None) -> str:
    """Write 16.0 as 16, and no mark as nothing."""
    return "" if mark is None else f"{mark:g}"


def write_keeping_edits(path: Path, data: bytes, record: Path) -> Path | None:
    """Write a file, and a copy to `record`. An earlier file that differs from its copy is kept.

    Return where it was kept, if it was.
    """
    kept = None
    if path.exists() and path.read_bytes() not in (data, record.exists() and record.read_bytes()):
        kept = path.rename(unused_path(path))
    record.write_bytes(data)
    unfinished = path.with_name(f".{path.name}")
    unfinished.write_bytes(data)
    unfinished.replace(path)
    return kept
