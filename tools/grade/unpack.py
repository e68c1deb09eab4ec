"""Unpack a class's zip file into a folder beside it, losing nothing that a lecturer did there."""

import contextlib
import itertools
import json
import os
import shutil
import time
import zipfile
import zlib
from pathlib import Path, PurePosixPath

from tools.grade import BadRequest
from tools.grade.files import is_ignored, member_path
from tools.grade.folders import unused_path

RECORD = ".unpacked.json"  # the checksum of each file, as it was unpacked
NAME_BYTES = 255  # the longest name that common disks allow
SUFFIX_CHARACTERS = 10  # more than any real extension has


def unpack(download: Path) -> Path:
    """Return the folder. If it was made from an earlier download, only changes are applied."""
    try:
        with zipfile.ZipFile(download) as archive:
            members = _members(archive, download.stem)
            if sum(each.file_size for each in members.values()) > _free_bytes(download):
                raise BadRequest(f"The disk has no room to unpack {download}.")
            if damaged := archive.testzip():
                raise zipfile.BadZipFile(f"{damaged} is damaged")
            folder = _folder_beside(download)
            _update(folder, archive, members)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, UnicodeError) as error:
        raise BadRequest(
            f"FROM must be a folder or a zip, and {download} is a file that cannot be unzipped "
            f"({error}). If it is a download, fetch it again."
        ) from None
    print(f"Unpacked into {folder}")
    return folder


def _free_bytes(path: Path) -> int:
    return shutil.disk_usage(path.parent).free


def _members(archive: zipfile.ZipFile, zip_name: str) -> dict[str, zipfile.ZipInfo]:
    """Return the files to unpack, by their path in the folder."""
    paths = {each: member_path(each) for each in archive.infolist() if not each.is_dir()}
    paths = {each: path for each, path in paths.items() if not any(map(is_ignored, path.parts))}
    # Zipping a folder puts the folder itself at the top.
    wrapped = all(path.parts[0] == zip_name and path.parts[1:] for path in paths.values())
    return {
        "/".join(map(_shortened, path.parts[1:] if wrapped else path.parts)): member
        for member, path in paths.items()
    }


def _shortened(name: str) -> str:
    """Cut a name that a course system's prefix has made too long, and keep its extension."""
    if len(name.encode()) <= NAME_BYTES:
        return name
    ending = f"-{zlib.crc32(name.encode()):x}{PurePosixPath(name).suffix[:SUFFIX_CHARACTERS]}"
    return name.encode()[: NAME_BYTES - len(ending.encode())].decode(errors="ignore") + ending


def _folder_beside(download: Path) -> Path:
    """Return the folder of an earlier unpacking, or else a name that is free."""
    names = (download.stem if n == 1 else f"{download.stem}-{n}" for n in itertools.count(1))
    choices = map(download.with_name, names)
    return next(path for path in choices if (path / RECORD).is_file() or not os.path.lexists(path))


def _update(folder: Path, archive: zipfile.ZipFile, members: dict[str, zipfile.ZipInfo]) -> None:
    """Add, replace and remove the files that differ from those of the last download."""
    folder.mkdir(exist_ok=True)
    record = folder / RECORD
    record.touch()
    earlier = json.loads(record.read_text(encoding="utf-8") or "{}")
    current = {name: member.CRC for name, member in members.items()}
    for name in sorted(earlier.keys() | current.keys()):
        if earlier.get(name) == current.get(name):
            continue  # the lecturer may have mended the file, or removed it
        path = folder / name
        _remove(path, folder, {earlier.get(name), current.get(name)})
        if name in members:
            path.parent.mkdir(parents=True, exist_ok=True)
            with archive.open(members[name]) as packed, path.open("wb") as unpacked:
                shutil.copyfileobj(packed, unpacked)
            saved = time.mktime((*members[name].date_time, 0, 0, -1))
            os.utime(path, (saved, saved))
    record.write_text(json.dumps(current), encoding="utf-8")


def _remove(path: Path, folder: Path, checksums: set[int | None]) -> None:
    """Remove a file that came from a download. One that was edited since is moved aside."""
    if not path.is_file():
        return
    if zlib.crc32(path.read_bytes()) in checksums:
        path.unlink()
    else:
        (folder / ".edited").mkdir(exist_ok=True)
        kept = path.rename(unused_path(folder / ".edited" / path.name))
        print(f"The new download replaces a file that was edited here. It is kept as {kept}")
    with contextlib.suppress(OSError):  # an empty folder would count as a student
        os.removedirs(path.parent)
