"""Opens a file, or those members of a zip archive that are one table."""

import re
import shutil
import tempfile
from collections.abc import Sequence
from fnmatch import fnmatchcase
from pathlib import Path, PurePosixPath
from zipfile import ZipFile, ZipInfo

from bycatch.findings import Finding, Severity, suggest
from bycatch.inputs.formats import limits
from bycatch.inputs.formats.cells import OpenedFile
from bycatch.inputs.formats.files import CHUNK_BYTES, first_bytes, require_file
from bycatch.inputs.formats.headers import header_key, wanted_among
from bycatch.inputs.formats.opening import open_cells, reading
from bycatch.inputs.formats.versions import JOURNALS, SIDE_FILES, stamp
from bycatch.inputs.types import UnusableInput, unusable
from bycatch.phrases import abridged
from bycatch.study.source import Source

# Workbooks and other office documents are zip files too.
_DOCUMENT_PARTS = {"[Content_Types].xml", "xl/workbook.xml", "content.xml"}
_LITTER = re.compile(r"(^|/)(__MACOSX/|\._|~\$|\.DS_Store$|Thumbs\.db$|desktop\.ini$)|/$")
_ENCRYPTED = 0x1


def archive_members(path: Path) -> list[str]:
    """The names of the files in a zip archive. Any other file has none."""
    with reading(path.name):
        return [_name(member) for member in _members(path) or ()]


def _members(path: Path) -> list[ZipInfo] | None:
    if first_bytes(path, 4) not in (b"PK\x03\x04", b"PK\x05\x06"):
        return None
    with ZipFile(path) as archive:
        if _DOCUMENT_PARTS.intersection(archive.namelist()):
            return None
        members = [each for each in archive.infolist() if not _LITTER.search(_name(each))]
    beside_databases = {_name(each) + suffix for each in members for suffix in SIDE_FILES}
    return sorted((each for each in members if _name(each) not in beside_databases), key=_name)


def _name(member: ZipInfo) -> str:
    return member.filename.replace("\\", "/")


def open_file(
    path: Path, name: str, source: Source, wanted: Sequence[str], scratch: Path
) -> list[OpenedFile]:
    before = stamp(path)
    with reading(name):
        require_file(path, name)
        members = _members(path)
    if members is None:
        own = Path(tempfile.mkdtemp(prefix="input", dir=scratch))
        cells = open_cells(path, name, source, wanted, own)
        return [OpenedFile((path.resolve(), None), path, own, cells, before)]
    members = _named(members, source.member, name) if source.member else members
    _refuse_unfit(members, name)
    opened, failures = {}, {}
    with reading(name), ZipFile(path) as archive:
        by_name = {_name(member): member for member in archive.infolist()}
        for member in members:
            # A member is never unpacked under its own name, which could lead out of the folder.
            own, shown = Path(tempfile.mkdtemp(prefix="input", dir=scratch)), f"{name}/{_name(member)}"
            copy = own / "member"
            for suffix in ("", *JOURNALS):
                if part := by_name.get(_name(member) + suffix):
                    _extract(archive, part, Path(f"{copy}{suffix}"), shown)
            try:
                cells = open_cells(copy, shown, source, wanted, own)
            except UnusableInput as failure:
                if len(members) == 1:
                    raise
                failures[shown] = failure
            else:
                opened[shown] = OpenedFile((path.resolve(), _name(member)), copy, own, cells, stamp(copy))
    is_settled = source.member or len(members) == 1 or not opened
    chosen = [*opened, *failures] if is_settled else _best_fitting(opened, [*failures], source, wanted, name)
    if problems := [finding for each in chosen if each in failures for finding in failures[each].findings]:
        raise UnusableInput(problems)
    return [opened[each] for each in chosen]


def _listed(names: Sequence[str]) -> str:
    return abridged(names, 20, quote="'")


def _named(members: list[ZipInfo], patterns: Sequence[str], archive: str) -> list[ZipInfo]:
    names = [*map(_name, members)]
    chosen = set()
    for written in patterns:
        pattern = header_key(written.replace("\\", "/"))
        matches = [name for name in names if header_key(name) == pattern] or [
            name
            for name in names
            if any(fnmatchcase(header_key(form), pattern) for form in (name, PurePosixPath(name).name))
        ]
        if not matches:
            message = (
                f"The archive has no member '{written}'. {suggest(written, names)} Set `member` to one of "
                f"{_listed(names)}."
            )
            raise unusable("missing_file", archive, message)
        if len(matches) > 1 and not re.search(r"[*?\[]", pattern):
            message = f"'{written}' could be any of {_listed(matches)}. Give its folder too, or use a glob."
            raise unusable("ambiguous_format", archive, message)
        chosen.update(matches)
    return [member for member in members if _name(member) in chosen]


def _refuse_unfit(members: list[ZipInfo], archive: str) -> None:
    if not members:
        raise unusable("unreadable_file", archive, "The archive is empty. Export it again.")
    if len(set(map(_name, members))) < len(members):
        message = "Two members of the archive have one name. Unzip it, and keep the right one."
        raise unusable("ambiguous_format", archive, message)
    remedy = "Name the members that are needed in `member`, or unzip it."
    limits.refuse_above(limits.MOST_FILES, len(members), "members in an archive", archive, remedy)
    # zipfile gives no more than a member's stated size, so this bounds what is written.
    size = sum(member.file_size for member in members)
    limits.refuse_above(limits.MOST_FILE_BYTES, size, "unpacked bytes in an archive", archive, remedy)


def _extract(archive: ZipFile, member: ZipInfo, copy: Path, shown: str) -> None:
    if member.flag_bits & _ENCRYPTED:
        raise unusable("unreadable_file", shown, "It is protected by a password. Unzip the archive first.")
    remedy = "Unzip the archive first."
    limits.refuse_above(limits.MOST_FILE_BYTES, member.file_size, "unpacked bytes in a member", shown, remedy)
    with reading(shown):
        try:
            with archive.open(member) as packed, copy.open("wb") as plain:
                shutil.copyfileobj(packed, plain, CHUNK_BYTES)
        except NotImplementedError:
            message = "It is compressed by a method that cannot be read here. Unzip the archive first."
            raise unusable("unreadable_file", shown, message) from None


def _name_pattern(name: str) -> str:
    """A name without its digits, which the files of several years have in common."""
    return re.sub(r"\d+", "#", header_key(name))


def _best_fitting(
    opened: dict[str, OpenedFile], failed: list[str], source: Source, wanted: Sequence[str], archive: str
) -> list[str]:
    """The members with most of the study's columns, and any that is named like one of them."""
    if source.records:
        return [*opened, *(name for name in failed if _name_pattern(name) in map(_name_pattern, opened))]
    headers = {name: file.cells.header.names for name, file in opened.items()}
    fit = {name: wanted_among(header, wanted) for name, header in headers.items()}
    best = [name for name in opened if fit[name] == max(fit.values())]
    series = set(map(_name_pattern, best))

    def short(names: Sequence[str]) -> str:
        return _listed([name.removeprefix(f"{archive}/") for name in names])

    if len(series) > 1 and len({frozenset(map(header_key, headers[name])) for name in best}) > 1:
        message = f"More than one member could be meant. Set `member` to one of {short(best)}, or to a glob."
        raise unusable("ambiguous_format", archive, message)
    # A year's file that is damaged or lacks a column must be reported, not passed over.
    chosen = [name for name in (*opened, *failed) if _name_pattern(name) in series]
    others = [name for name in (*opened, *failed) if name not in chosen]
    message = f"The archive was read for {short(chosen)}, as the best fit to the study's columns."
    severity: Severity = "note"
    if len(series) > 1:
        severity, message = "warning", f"{message} Their rows are added together, so none may be a copy."
    if others:
        message += f" It also holds {short(others)}."
    finding = Finding(severity, "chosen_member", f"{message} Set `member` to choose.", file=archive)
    opened[best[0]].cells.findings.append(finding)
    return chosen
