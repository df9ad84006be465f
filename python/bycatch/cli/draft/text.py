"""Writes the sections of a draft as the text of `study.yml`."""

import json
import re
import textwrap
from collections.abc import Iterator, Sequence

from bycatch.cli.draft.choices import Line, Value
from bycatch.cli.draft.plan import DraftSection
from bycatch.cli.draft.profiles import TableProfile
from bycatch.console import printable

_WIDTH = 110
_COMMENTS_START = 34


def draft_text(sections: Sequence[DraftSection], unused: Sequence[TableProfile]) -> str:
    blocks = [list(_section(section)) for section in sections]
    if unused:
        blocks.append(["# Not used above:", *(line for table in unused for line in _columns_of(table))])
    return "\n\n".join(map("\n".join, blocks)) + "\n"


def _section(section: DraftSection) -> Iterator[str]:
    yield from _comment(section.purpose)
    if section.table:
        yield from _columns_of(section.table)
    if section.key:
        yield f"{section.key}:"
    for line in section.lines:
        yield from _line(line)
    yield from (f"{'  ' * bool(section.key)}# {example}" for example in section.examples)


def _yaml(value: Value) -> str:
    if isinstance(value, int):
        return str(value)
    if not isinstance(value, str):
        return f"[{', '.join(map(_yaml, value))}]"
    is_plain = re.fullmatch(r"[^\W\d][\w./-]*( [\w./-]+)*", value)
    is_special = value.lower() in ("null", "true", "false", "yes", "no", "on", "off")
    if is_plain and not is_special:
        return value
    quoted = json.dumps(value, ensure_ascii=False)
    return "".join(each if each.isprintable() else f"\\U{ord(each):08x}" for each in quoted)


def _line(line: Line) -> list[str]:
    indent = "  " * line.depth
    setting = f"{indent}{'# ' * line.is_hint}{_yaml(line.key)}:"
    if line.value is not None:
        setting += f" {_yaml(line.value)}"
    if not line.comment:
        return [setting]
    first, *rest = textwrap.wrap(
        printable(line.comment), _WIDTH - _COMMENTS_START, break_long_words=False, break_on_hyphens=False
    )
    return [
        f"{setting:{_COMMENTS_START - 2}}  # {first}",
        *(f"{'':{_COMMENTS_START}}# {each}" for each in rest),
    ]


def _comment(text: str) -> list[str]:
    return textwrap.wrap(printable(text), _WIDTH, initial_indent="# ", subsequent_indent="#   ")


def _columns_of(table: TableProfile) -> list[str]:
    return _comment(f"{table.label} has: {', '.join(table.headers)}")
