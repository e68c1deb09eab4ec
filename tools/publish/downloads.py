"""What the site offers for download: the wheel, the zip, and single pages."""

import base64
import zipfile
from pathlib import Path

from hatchling.builders.wheel import WheelBuilder

ZIP = "notebooks.zip"


def wheel_name(root: Path) -> str:
    builder = WheelBuilder(str(root))
    return f"{builder.artifact_project_id}-{builder.get_default_tag()}.whl"


def write_all(
    root: Path, site: Path, files: dict[str, bytes], copies: list[tuple[str, str]]
) -> None:
    """Write the wheel, the zip of `files`, and the readers' form of each (source, copy) pair."""
    folder = site / "downloads"
    folder.mkdir(exist_ok=True)
    for older in folder.glob("simcore-*-py3-none-any.whl"):
        older.unlink()
    list(WheelBuilder(str(root)).build(directory=str(folder), versions=["standard"]))
    write_zip(files, folder)
    for source, copy in copies:
        if source.endswith(".ipynb"):
            (site / copy).write_bytes(files[source.removeprefix("book/")])
        write_script_copy(site / copy)


def write_zip(files: dict[str, bytes], folder: Path) -> None:
    with zipfile.ZipFile(folder / ZIP, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in sorted(files.items()):
            entry = zipfile.ZipInfo(f"notebooks/{name}", date_time=(2026, 1, 1, 0, 0, 0))
            entry.external_attr = 0o100644 << 16  # a plain file that its owner may edit
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)


def write_script_copy(file: Path) -> None:
    """Copy a file into a script, which is all that a page opened from disk may load."""
    encoded = base64.b64encode(file.read_bytes()).decode()
    script = f'document.currentScript.dataset.base64 = "{encoded}";\n'
    file.with_name(f"{file.name}.js").write_text(script, encoding="ascii")
