"""Install the pins and simcore into the running Python: with uv if possible, or else with pip."""

import os
import re
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PACKAGES = ["--quiet", "--requirement", "requirements.txt", "--editable", "."]


def succeeds(*arguments: str) -> bool:
    return subprocess.run([sys.executable, "-m", *arguments], cwd=ROOT).returncode == 0


def follow_pips_index() -> None:
    """Give uv pip's index. It reads none of pip's settings, and would ignore a mirror."""
    command = [sys.executable, "-m", "pip", "config", "list"]
    listing = subprocess.run(command, capture_output=True, text=True).stdout
    indexes = dict(re.findall(r"^(\S+)\.index-url='(.+)'$", listing, re.M))
    for section in (":env:", "install", "global"):
        if section in indexes and "UV_INDEX_URL" not in os.environ:
            os.environ.setdefault("UV_DEFAULT_INDEX", indexes[section])


def install() -> bool:
    follow_pips_index()
    uv = ["--quiet", "--only-binary", "uv", "--constraint", "requirements.txt", "uv"]
    if succeeds("pip", "install", *uv) and succeeds(
        "uv", "pip", "install", "--python", sys.executable, *PACKAGES
    ):
        return True
    print("uv could not install the packages. Trying pip, which is slower.", flush=True)
    return succeeds("pip", "install", *PACKAGES)


if __name__ == "__main__":
    sys.exit(not install())
