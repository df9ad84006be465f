"""The keys that say where a table is and how to read it."""

from typing import Literal

from pydantic import Field, field_validator

from bycatch.study.base import KeyGroup, Name, Names

_SEPARATOR_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";", "pipe": "|"}


class Source(KeyGroup):
    """A table in one file, or in several like files."""

    file: Names = Field(min_length=1)
    """A path, a glob or a list of them, relative to study.yml."""
    sheet: Name | None = None
    """The sheet of a workbook, or the table of a database or R file."""
    member: Names = Field(default_factory=list)
    """The file inside a zip archive: a name, a glob or a list of them."""
    records: Literal["HH", "HL"] | None = None
    """The record type to read from an ICES DATRAS exchange file: HH for the hauls, HL for the catch."""
    encoding: Name | None = None
    """The text encoding, such as cp1252, where it cannot be told from the file."""
    separator: Name | None = None
    """The character between columns, or `tab` or `space`, where it cannot be told from the file."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark, where a number such as 1,234 could be read two ways."""
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    """The order of day, month and year, where a date such as 01/02/2009 could be read two ways."""
    time_zone: Name | None = None
    """The zone, such as Europe/Oslo, in which to read times that are stored in UTC or with a zone."""
    missing: Names = Field(default_factory=list)
    """Codes that mean 'not recorded' in this table, such as -999."""

    @field_validator("encoding")
    @classmethod
    def _is_known_encoding(cls, name: str) -> str:
        name = {"ansi": "cp1252", "wlatin1": "cp1252"}.get(name.lower(), name)
        try:
            "a".encode(name)
        except (LookupError, ValueError):
            raise ValueError(f"'{name}' is no known encoding. Try utf-8, utf-16 or cp1252") from None
        return name

    @field_validator("separator")
    @classmethod
    def _is_one_character(cls, given: str) -> str:
        separator = _SEPARATOR_NAMES.get(given.lower(), given)
        if len(separator) != 1 or separator in '"\r\n':
            raise ValueError("a separator is one character other than a quote, such as ';', or the word tab")
        return separator
