"""Which version of a file was read. Fits are reused by its hash, so that must be of the very rows read."""

import hashlib
from contextlib import suppress
from pathlib import Path

from bycatch.inputs.types import UnusableInput, unusable

# What SQLite and DuckDB add to a database's name. These files hold edits that it does not have yet, or
# what is needed to undo those that were never committed.
JOURNALS = ("-wal", "-journal", ".wal", ".wal.checkpoint", ".wal.recovery")
# These hold no rows either, so a pattern passes over them too.
SIDE_FILES = (*JOURNALS, "-shm")

Stamp = tuple[int, int, int] | None


def stamp(path: Path) -> Stamp:
    """Changes whenever the file is written, and costs no reading. None if there is no such file."""
    with suppress(OSError, ValueError):
        status = path.stat()
        return status.st_size, status.st_mtime_ns, status.st_ctime_ns
    return None


def journals(path: Path) -> dict[str, Path]:
    """By suffix. Most programs keep them beside a link's target, and some beside the link."""
    bases = (path, path.resolve()) if stamp(path) else ()
    named = [(suffix, Path(f"{base}{suffix}")) for base in bases for suffix in JOURNALS]
    return {suffix: journal for suffix, journal in named if stamp(journal)}


def changed_while_read(name: str) -> UnusableInput:
    message = (
        "The file changed while it was being read, so its rows may be partly old and partly new. Wait until "
        "the program that writes it has finished, and build again."
    )
    return unusable("file_changed", name, message)


def sha256(path: Path, prefix: bytes = b"") -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, lambda: hashlib.sha256(prefix)).hexdigest()
