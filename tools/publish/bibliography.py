"""The bibliography in plain Markdown, worded as on the site."""

import re
from pathlib import Path

from pybtex.backends.markdown import Backend
from pybtex.database import BibliographyData, Entry, parse_file
from pybtex.exceptions import PybtexError
from pybtex.richtext import Text
from pybtex.style.formatting.plain import Style

from tools.publish import BookError

FILE = "references.bib"


def read(book: Path) -> BibliographyData:
    try:
        return parse_file(book / FILE, encoding="utf-8")
    except (PybtexError, OSError) as error:
        raise BookError(f"book/{FILE} cannot be read: {error}") from None


def authors(entry: Entry) -> str:
    names = [
        str(Text.from_latex(" ".join(person.prelast_names + person.last_names)))
        for person in entry.persons["author"]
    ]
    return " and ".join(names) if len(names) < 3 else f"{names[0]} et al."


def listing(sources: BibliographyData) -> str:
    entries = Style().format_bibliography(sources)
    markdown = Backend()  # asked for by name, it would be searched for at each entry
    lines = [" ".join(entry.text.render(markdown).split()) for entry in entries]
    # Jupyter opens the file as text, where needless escapes would be in the way.
    return "\n".join("- " + re.sub(r"\\([.()-])", r"\1", line) for line in lines)
