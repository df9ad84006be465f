"""Tells a file's format from its first bytes, since its name may say otherwise, and opens it."""

import errno
import importlib
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import duckdb

from bycatch.inputs.formats.cells import FileCells, FileToOpen
from bycatch.inputs.formats.delimited import open_delimited
from bycatch.inputs.formats.files import first_bytes, require_file, unpacked
from bycatch.inputs.types import UnusableInput, unusable
from bycatch.study.source import Source

# Each reader is imported only for a file that needs it.
_READERS = {
    rb"PK\x03\x04|\xd0\xcf\x11\xe0": ("workbook", "open_workbook"),
    rb"PAR1[^ -~]": ("parquet", "open_parquet"),
    rb".{8}DUCK..\x00\x00": ("databases", "open_duckdb"),
    rb"SQLite format 3\x00": ("databases", "open_sqlite"),
    rb"\x00{12}\xc2\xea\x81\x60|HEADER RECORD\*{7}LIB": ("statistical", "open_sas"),
    rb"RD[XAB][23]\r?\n[XAB]|X\n\x00\x00\x00[\x02\x03]|A\n[23]\n\d{6}\n": ("statistical", "open_r"),
}


def open_cells(path: Path, name: str, source: Source, wanted: Sequence[str], scratch: Path) -> FileCells:
    with reading(name):
        require_file(path, name)
        request = FileToOpen(name, unpacked(path, name, scratch), source, wanted, scratch)
        start = first_bytes(request.path, 32)
        for magic, (module, function) in _READERS.items():
            if re.match(magic, start, re.DOTALL):
                return getattr(importlib.import_module(f"bycatch.inputs.formats.{module}"), function)(request)
        return open_delimited(request)


def is_machine_failure(error: BaseException) -> bool:
    """A full disk or memory, or Ctrl-C: no fault of the file, and no reason to try it another way."""
    if isinstance(error, MemoryError | duckdb.OutOfMemoryException | duckdb.InterruptException):
        return True
    if isinstance(error, OSError):
        return error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
    return any(sign in str(error) for sign in ("No space left", "Could not write file", "Query interrupted"))


@contextmanager
def reading(name: str) -> Iterator[None]:
    """Each library has exceptions of its own for a damaged file. All of them become one finding."""
    try:
        yield
    except UnusableInput:
        raise
    except UnicodeDecodeError as error:
        message = (
            f"The text is not valid {error.encoding}. Set `encoding` to the right one, or save it as UTF-8."
        )
        raise unusable("unreadable_file", name, message) from error
    except PermissionError as error:
        message = "The file may not be read. Close any program that has it locked, and check its permissions."
        raise unusable("unreadable_file", name, message) from error
    except Exception as error:
        if is_machine_failure(error):
            raise
        reason = (str(error).strip() or type(error).__name__).splitlines()[0][:200]
        message = (
            f"The file cannot be read ({reason}). It may be damaged, cut short or protected by a password. "
            "Export it again."
        )
        raise unusable("unreadable_file", name, message) from error
