"""What a reference says, and where it leads, in a notebook that Sphinx never sees."""

import posixpath
from dataclasses import dataclass

from pybtex.database import BibliographyData

from tools.publish import BookError, bibliography
from tools.publish.numbering import Numbered

BIBLIOGRAPHY, GLOSSARY = "bibliography.md#bibliography", "reference/notation.md#glossary"


@dataclass(frozen=True)
class References:
    """The book, as seen from one of its pages."""

    page: str
    labels: dict[str, tuple[str, Numbered]]  # with their pages
    sources: BibliographyData

    def number(self, label: str) -> str:
        return self._find(label)[1].number

    def role(self, name: str, target: str, words: str | None) -> str | None:
        """Return a role as a Markdown link, or None if it is no reference."""
        if name in ("numref", "eq"):
            page, item = self._find(target)
            usual = f"({item.number})" if name == "eq" else f"{item.kind} {item.number}"
            return self._link(
                (words or usual).replace("%s", item.number), f"{page}#{item.section}".rstrip("#")
            )
        if name == "term":
            return self._link(words or target, GLOSSARY)
        if name in ("cite:t", "cite:p"):
            form = "{} ({})" if name == "cite:t" else "{}, {}"
            cited = [form.format(*self._source(key.strip())) for key in target.split(",")]
            link = self._link("; ".join(cited), BIBLIOGRAPHY)
            return link if name == "cite:t" else f"({link})"
        return None

    def bibliography(self) -> str:
        return bibliography.listing(self.sources)

    def _find(self, label: str) -> tuple[str, Numbered]:
        if label not in self.labels:
            raise BookError(f"no figure, equation or exercise of a chapter is labelled {label!r}")
        return self.labels[label]

    def _source(self, key: str) -> tuple[str, str]:
        if key not in self.sources.entries:
            raise BookError(f"book/{bibliography.FILE} has no entry {key!r}")
        entry = self.sources.entries[key]
        return bibliography.authors(entry), entry.fields["year"]

    def _link(self, words: str, target: str) -> str:
        return f"[{words}]({posixpath.relpath(target, posixpath.dirname(self.page) or '.')})"
