"""Make the student versions of the assignments from their sources, with nbgrader."""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ASSIGNMENTS = Path(__file__).resolve().parents[1] / "book" / "assignments"
NAMES = sorted(path.stem for path in ASSIGNMENTS.glob("source/*/*.ipynb"))


def student_versions(assignments: Path = ASSIGNMENTS) -> dict[str, str]:
    """Return the text of each notebook as nbgrader releases it, by file name."""
    # A scratch course, so that no gradebook or release folder is left in the book.
    with tempfile.TemporaryDirectory() as course:
        shutil.copytree(assignments / "source", Path(course, "source"))
        shutil.copy(assignments / "nbgrader_config.py", course)
        command = [sys.executable, "-m", "nbgrader", "generate_assignment", "*", "--no-db"]
        result = subprocess.run(command, cwd=course, capture_output=True, text=True)
        if result.returncode:
            raise SystemExit(f"nbgrader could not make the student versions:\n{result.stderr}")
        released = sorted(Path(course, "release").glob("*/*.ipynb"))
        return {path.name: path.read_text(encoding="utf-8") for path in released}


if __name__ == "__main__":
    for name, text in student_versions().items():
        (ASSIGNMENTS / name).write_text(text, encoding="utf-8", newline="\n")
        print(f"book/assignments/{name}")
