"""Bring the folder that `make lab` opens up to date, and keep every file that a reader changed."""

import hashlib
import json
from pathlib import Path

from tools.publish import ROOT, BookError
from tools.publish.notebooks import readers_files

RECORD = ".generated.json"


def update(folder: Path, files: dict[str, bytes]) -> list[str]:
    """Write the files that the reader has not changed. Return the others that are out of date."""

    def digest(content: bytes) -> str:
        return hashlib.sha256(content).hexdigest()

    try:
        written = json.loads((folder / RECORD).read_bytes())
    except (OSError, ValueError):  # then every file that differs counts as the reader's
        written = {}
    outdated = []
    for name, content in files.items():
        path = folder / name
        if not path.exists() or digest(path.read_bytes()) in (written.get(name), digest(content)):
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)
            written[name] = digest(content)
        elif written.get(name) != digest(content):
            outdated.append(name)
    (folder / RECORD).write_text(json.dumps(written, indent=1), encoding="utf-8")
    return outdated


if __name__ == "__main__":
    try:
        for name in update(ROOT / "notebooks", readers_files(ROOT)):
            print(f"Kept your notebooks/{name}. The book's has changed: rename yours to get it.")
    except BookError as error:
        raise SystemExit(str(error)) from None
