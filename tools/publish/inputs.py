"""What a result depends on, as digests of content. A file's time proves nothing."""

import hashlib
import json
import sys
import sysconfig
from collections.abc import Iterable
from pathlib import Path

from nbformat import NotebookNode

TOOLS = Path(__file__).parent


def digest(*parts: object) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()


def files_in(folder: Path) -> list[Path]:
    """Without hidden files and caches."""
    return [
        path
        for path in sorted(folder.rglob("*"))
        if not any(part.startswith((".", "__pycache__")) for part in path.relative_to(folder).parts)
        and path.is_file()
    ]


def contents(files: Iterable[Path], base: Path) -> dict[str, str]:
    return {
        file.relative_to(base).as_posix(): hashlib.sha256(file.read_bytes()).hexdigest()
        for file in files
    }


def environment(root: Path) -> str:
    """The Python, the pins, what is really installed, and these tools."""
    installed = sorted(path.name for path in Path(sysconfig.get_path("purelib")).glob("*-info"))
    pins = contents([root / "requirements.txt"], root)
    return digest(sys.version, sys.platform, installed, pins, contents(files_in(TOOLS), TOOLS))


def read_by_chapters(root: Path) -> list[Path]:
    """The package, the stored data, and any other file that lies beside the chapters."""
    beside = [path for path in sorted(root.glob("book/[!.]*")) if path.is_file()]
    others = [path for path in beside if path.suffix not in (".md", ".ipynb", ".bib")]
    return [
        file for name in ("simcore", "book/simbook", "book/data") for file in files_in(root / name)
    ] + others


def shared_by_chapters(root: Path) -> str:
    return digest(environment(root), contents(read_by_chapters(root), root))


def code_of(notebook: NotebookNode) -> list[tuple[str, list[str]]]:
    """With the tags that change how a cell is run."""
    tags = {"raises-exception", "skip-execution"}
    return [
        (cell.source, sorted(tags.intersection(cell.metadata.get("tags", []))))
        for cell in notebook.cells
        if cell.cell_type == "code"
    ]
