"""Finds the files that a source names, and unpacks compressed ones into scratch."""

import bz2
import glob
import gzip
import json
import lzma
import os
import re
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import Any

from bycatch.findings import Finding, suggest
from bycatch.inputs.formats import limits
from bycatch.inputs.formats.versions import JOURNALS, SIDE_FILES, stamp
from bycatch.inputs.types import unusable
from bycatch.study.source import Source

CHUNK_BYTES = 1 << 22
# An environment variable that maps names in `file`, as JSON, to the files that are read in their place.
STAND_INS = "BYCATCH_TABLES"

_UNPACKERS: dict[bytes, Callable[[Path], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9]1AY&SY": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
}


def matching_files(folder: Path, source: Source) -> list[Path]:
    """List the files that a table's `file` key names.

    Parameters
    ----------
    folder : Path
        The study's folder, from which names and globs are taken.
    source : Source
        A table of the study, such as `study.hauls`.

    Returns
    -------
    list of Path
        Each file once, in the order named. A name that matches nothing is kept, to be reported.

    Examples
    --------
    >>> [path.as_posix() for path in matching_files(Path("data"), Source(file=["a.csv", "b.csv", "a.csv"]))]
    ['data/a.csv', 'data/b.csv']
    """
    first_names: dict[str, Path] = {}
    for path in _matches(folder, source):
        first_names.setdefault(_identity(path), path)
    return list(first_names.values())


def repeated_files(folder: Path, source: Source) -> list[Finding]:
    times = Counter(map(_identity, _matches(folder, source)))
    message = "`file` matches this file more than once. It was read once. Name it only once."
    return [
        Finding("warning", "repeated_file", message, file=shown_name(path, folder))
        for path in matching_files(folder, source)
        if times[_identity(path)] > 1
    ]


def _identity(path: Path) -> str:
    return os.path.realpath(path) if os.path.lexists(path) else str(path)


def _matches(folder: Path, source: Source) -> list[Path]:
    return [folder / match for name in source.file for match in _expand(folder, name)]


def _stand_ins() -> dict[str, str]:
    return json.loads(os.environ.get(STAND_INS) or "{}")


def _expand(folder: Path, name: str) -> list[str]:
    if stand_in := _stand_ins().get(name):
        return [stand_in]
    # A study written on Windows has backslashes.
    portable = name.replace("\\", "/")
    for spelling in (name, portable):
        if os.path.lexists(folder / spelling):
            return [spelling]
    try:
        matches = glob.glob(portable, root_dir=folder, recursive=True)  # noqa: PTH207
    except (OSError, ValueError):
        matches = []
    # Excel keeps a lock file named ~$NAME beside each open workbook.
    kept = {match for match in matches if Path(match).name[:2] != "~$"}
    kept -= {match + suffix for match in matches for suffix in SIDE_FILES}
    # A folder that is named as the files are, like a broken link, stands for rows. It must be reported.
    names_a_format = re.search(r"\.\w+$", portable)
    return sorted(match for match in kept if names_a_format or not (folder / match).is_dir()) or [name]


def shown_name(path: Path, folder: Path) -> str:
    """The name by which findings know a file. A stand-in has the name that it stands for."""
    for written, stand_in in _stand_ins().items():
        if path == Path(stand_in):
            return written
    name = path.relative_to(folder) if path.is_relative_to(folder) else path
    return name.as_posix().encode(errors="surrogateescape").decode(errors="replace")


def require_file(path: Path, name: str) -> None:
    if path.is_dir():
        ending = ".parquet" if path.suffix == ".parquet" else ".csv"
        remedy = f"Set `file` to a file in it, or to a glob such as {name}/*{ending}."
        raise unusable("missing_file", name, f"'{name}' is a folder. {remedy}")
    if not path.exists():
        neighbours = [entry.name for entry in path.parent.iterdir()] if path.parent.is_dir() else []
        nearest = suggest(path.name, [entry for entry in neighbours if entry != "study.yml"])
        message = f"No file matches '{name}'. Correct `file`, which is relative to study.yml. {nearest}"
        raise unusable("missing_file", name, message.strip())
    if not path.is_file():
        raise unusable("unreadable_file", name, "This is not an ordinary file. Save the table to one.")
    _refuse_too_large(path.stat().st_size, name)


def _refuse_too_large(size: int, name: str) -> None:
    remedy = "Split it into several files, and name them with a glob in `file`."
    limits.refuse_above(limits.MOST_FILE_BYTES, size, "bytes in a file", name, remedy)


def first_bytes(path: Path, count: int) -> bytes:
    with path.open("rb") as file:
        return file.read(count)


def unpacked(path: Path, name: str, scratch: Path) -> Path:
    """The file itself, or a decompressed copy."""
    start = first_bytes(path, 10)
    unpack = next((opener for magic, opener in _UNPACKERS.items() if re.match(magic, start)), None)
    if unpack is None:
        return path
    copy = scratch / "unpacked"
    # A database's journals may have been compressed with it, as tows.db-wal.gz.
    for suffix in ("", *JOURNALS):
        if stamp(original := path.with_name(path.stem + suffix + path.suffix)):
            with unpack(original) as packed, Path(f"{copy}{suffix}").open("wb") as plain:
                while chunk := packed.read(CHUNK_BYTES):
                    _refuse_too_large(plain.tell() + len(chunk), name)
                    plain.write(chunk)
    return copy
