"""Execute chapters and store their outputs: all of them, or the notebooks named."""

import base64
import sys
import time
from pathlib import Path

import nbformat
from nbclient import NotebookClient

BOOK = Path(__file__).resolve().parents[1] / "book"
README_FIGURE = "fig-figure4"


def refresh(path: Path) -> None:
    notebook = nbformat.read(path, as_version=4)
    NotebookClient(
        notebook,
        timeout=600,
        store_widget_state=False,
        record_timing=False,
        coalesce_streams=True,
        resources={"metadata": {"path": path.parent}},
    ).execute()
    notebook.metadata.language_info = {"name": "python", "pygments_lexer": "ipython3"}
    nbformat.write(notebook, path)
    save_readme_figure(notebook)


def save_readme_figure(notebook: nbformat.NotebookNode) -> None:
    for cell in notebook.cells:
        if cell.metadata.get("mystnb", {}).get("figure", {}).get("name") == README_FIGURE:
            image = base64.b64decode(cell.outputs[0].data["image/png"])
            (BOOK / "_static" / "trade-off.png").write_bytes(image)


if __name__ == "__main__":
    for chapter in map(Path, sys.argv[1:]) if sys.argv[1:] else sorted(BOOK.glob("*.ipynb")):
        start = time.perf_counter()
        refresh(chapter)
        print(f"{chapter.name}: {time.perf_counter() - start:.0f} s", flush=True)
