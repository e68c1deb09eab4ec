"""The installer, run for real in an empty environment against a mirror on disk."""

import os
import shutil
import subprocess
import sysconfig
import venv
import zipfile
from importlib import metadata
from pathlib import Path

import pytest
import uv

from tools.install import ROOT

pytestmark = pytest.mark.slow
PROJECT = '[build-system]\nrequires = []\nbuild-backend = "backend"\nbackend-path = ["."]\n'
BACKEND = """
import shutil
def build_editable(folder, *args, **options):
    shutil.copy("project-1-py3-none-any.whl", folder)
    return "project-1-py3-none-any.whl"
"""


def write_wheel(folder, name):
    folder.mkdir(parents=True, exist_ok=True)
    files = {
        "METADATA": f"Metadata-Version: 2.1\nName: {name}\nVersion: 1\n",
        "WHEEL": "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
        "RECORD": "",
    }
    path = folder / f"{name}-1-py3-none-any.whl"
    with zipfile.ZipFile(path, "w") as wheel:
        for file, text in files.items():
            wheel.writestr(f"{name}-1.dist-info/{file}", text)
    (folder / "index.html").write_text(f'<a href="{path.name}">{path.name}</a>')


def install(folder, requirement, tools):
    """Return the installer's process, and the tool that installed each package."""
    write_wheel(folder / "mirror" / "pinned", "pinned")
    write_wheel(folder, "project")
    (folder / "pyproject.toml").write_text(PROJECT)
    (folder / "backend.py").write_text(BACKEND)
    (folder / "requirements.txt").write_text(requirement)
    (folder / "tools").mkdir()
    script = shutil.copy(ROOT / "tools" / "install.py", folder / "tools")

    venv.create(folder / "env", symlinks=True)
    site = Path(sysconfig.get_path("purelib", "venv", {"base": folder / "env"}))
    for tool in map(metadata.distribution, tools):
        for name in {file.parts[0] for file in tool.files} - {".."}:
            (site / name).symlink_to(tool.locate_file(name))
    (folder / "env" / "bin" / "uv").symlink_to(uv.find_uv_bin())
    settings = {
        "PATH": os.environ["PATH"],
        "HOME": str(folder),
        "PIP_CONFIG_FILE": os.devnull,
        "PIP_INDEX_URL": (folder / "mirror").as_uri(),
        "PIP_DISABLE_PIP_VERSION_CHECK": "1",
        "UV_NO_CONFIG": "1",
        "UV_OFFLINE": "1",
    }
    command = [folder / "env" / "bin" / "python", script]
    process = subprocess.run(command, env=settings, capture_output=True, text=True)
    found = (each for each in metadata.distributions(path=[str(site)]) if each.name not in tools)
    return process, {each.name: each.read_text("INSTALLER").strip() for each in found}


@pytest.mark.parametrize("tools", [["pip", "uv"], ["pip"]], ids=["uv", "no uv"])
def test_uv_installs_from_pips_mirror_or_else_pip_does(tmp_path, tools):
    process, installers = install(tmp_path, "pinned==1", tools)
    assert process.returncode == 0, process.stderr
    assert installers == {"pinned": tools[-1], "project": tools[-1]}


def test_a_pin_that_cannot_be_had_fails_by_name(tmp_path):
    process, installers = install(tmp_path, "pinned==2", ["pip", "uv"])
    assert process.returncode and "pinned==2" in process.stderr and not installers
    assert "Trying pip" in process.stdout
