"""SAS and R files, whose readers are loaded only when such a file is read."""

import importlib
import warnings
from collections.abc import Sequence
from datetime import date
from functools import cache
from types import ModuleType

import pandas as pd

from bycatch.inputs.formats import limits
from bycatch.inputs.formats.cells import FileToOpen
from bycatch.inputs.formats.encoding import OR_WINDOWS_1252
from bycatch.inputs.formats.files import first_bytes
from bycatch.inputs.formats.grid import ConvertedCells, cell_text
from bycatch.inputs.formats.headers import choose_table, wanted_among
from bycatch.inputs.formats.parquet import copy_to_parquet, open_parquet, private_session
from bycatch.inputs.types import unusable

SAS_EPOCH = date(1960, 1, 1)
R_EPOCH = date(1970, 1, 1)


def _reader(module: str, request: FileToOpen) -> ModuleType:
    limits.refuse_too_large_for_memory(request.path.stat().st_size, request.name)
    try:
        return importlib.import_module(module)
    except ImportError as error:
        message = f"The package {module}, which reads this file, did not load: {error}. Install it again."
        raise unusable("unreadable_file", request.name, message) from None


def open_sas(request: FileToOpen) -> ConvertedCells:
    pyreadstat = _reader("pyreadstat", request)
    transport = first_bytes(request.path, 6) == b"HEADER"
    if transport:
        _require_one_member(request)
    read = pyreadstat.read_xport if transport else pyreadstat.read_sas7bdat
    try:
        frame, _ = read(str(request.path), encoding=request.source.encoding)
    except UnicodeDecodeError:
        # A transport file does not say its encoding.
        frame, _ = read(str(request.path), encoding="WINDOWS-1252")
    return _open_columns([*map(str, frame.columns)], [each for _, each in frame.items()], request, SAS_EPOCH)


def _require_one_member(request: FileToOpen) -> None:
    content = request.path.read_bytes()
    if len(content) % 80:
        raise unusable("unreadable_file", request.name, "The transport file is cut short. Export it again.")
    # The reader would take a second data set for more rows of the first.
    if content.count(b"HEADER RECORD*******MEMB") > 1:
        message = "The transport file has several data sets. Export each to a file of its own."
        raise unusable("unreadable_file", request.name, message)


def open_r(request: FileToOpen) -> ConvertedCells:
    rdata = _reader("rdata", request)
    from bycatch.inputs.formats.r_frames import data_frames, flattened

    is_workspace = first_bytes(request.path, 2) == b"RD"
    source = request.source
    with warnings.catch_warnings():
        # It warns of text whose encoding is not marked, which is then read as any other format's is.
        warnings.simplefilter("ignore")
        try:
            parsed = rdata.parser.parse_file(request.path, extension=".rda" if is_workspace else ".rds")
        except NotImplementedError as error:
            message = (
                f"It holds a kind of R object that cannot be read here, such as raw bytes ({error}). Save "
                "the data frame alone with saveRDS(), without any such column."
            )
            raise unusable("unreadable_file", request.name, message) from None
        frames = data_frames(parsed, source.sheet or "data", source.encoding)
        flat = cache(lambda name: flattened(frames[name]))
        name, findings = choose_table(
            request.name,
            "data frame",
            list(frames),
            source.sheet,
            lambda name: wanted_among(flat(name).names, request.wanted),
        )
        frame = flat(name)
    cells = _open_columns(frame.names, frame.columns, request, R_EPOCH)
    cells.zones, cells.left_out = frame.zones, frame.left_out
    cells.findings += findings
    return cells


def _open_columns(
    names: Sequence[str], columns: Sequence[pd.Series], request: FileToOpen, epoch: date
) -> ConvertedCells:
    limits.refuse_too_wide(len(names), request.name)
    if len(set(map(len, columns))) > 1:
        raise ValueError("its columns differ in length")
    with private_session(request) as session:
        session.register("frame", pd.DataFrame({f"c{at}": _typed(each) for at, each in enumerate(columns)}))
        path = copy_to_parquet(session, "from frame", request)
    cells = open_parquet(request, path, names)
    cells.epoch = epoch
    return cells


def _typed(column: pd.Series) -> pd.Series:
    """Anything but numbers and times becomes text, so that DuckDB has no type to guess."""
    column = column.reset_index(drop=True)
    if column.dtype.kind in "iufbM":
        return column
    values = [
        value.decode("utf-8", OR_WINDOWS_1252) if isinstance(value, bytes) else value for value in column
    ]
    return pd.Series(
        [None if pd.isna(value) is True else cell_text(value) or None for value in values], dtype="str"
    )
