"""From a user's files to a draft, and what the command says of it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from bycatch.cli.draft.choices import Line
from bycatch.cli.draft.like_tables import joined
from bycatch.cli.draft.loading import loaded
from bycatch.cli.draft.plan import DraftSection, exchange_plan, plan
from bycatch.cli.draft.profiles import TableLocation
from bycatch.cli.draft.roles import assign_roles
from bycatch.cli.draft.text import draft_text


@dataclass
class Draft:
    unread: dict[TableLocation, str]
    # Empty if no table could be read.
    text: str = ""
    # Each role and its table.
    tables: list[tuple[str, str]] = field(default_factory=list)
    assumed: list[str] = field(default_factory=list)
    open: list[str] = field(default_factory=list)


def draft(folder: Path, files: Sequence[Path]) -> Draft:
    with loaded(folder, files) as found:
        unused = joined(found.tables, found.unread)
        if found.exchanges:
            sections = exchange_plan(found.exchanges)
            placed = [("DATRAS", str(place)) for place in found.exchanges]
        elif unused:
            roles = assign_roles(unused)
            sections = plan(roles)
            unused = [table for table in unused if table not in roles.placed.values()]
            placed = [
                (role, table.label + " (not sure)" * (role in roles.in_doubt or bool(table.doubt)))
                for role, table in roles.placed.items()
            ]
        else:
            return Draft(found.unread)
        return Draft(
            found.unread,
            draft_text(sections, unused),
            [*placed, *(("not used", table.label) for table in unused)],
            [f"{path}: {line.comment}" for path, line in _paths(sections) if line.is_assumed],
            [f"{path}: {line.comment}" for path, line in _paths(sections) if line.is_open],
        )


def _paths(sections: Sequence[DraftSection]) -> Iterator[tuple[str, Line]]:
    for section in sections:
        keys = [section.key]
        for line in section.lines:
            keys[line.depth :] = [line.key]
            yield ".".join(keys), line
