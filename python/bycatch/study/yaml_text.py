"""Reads YAML with every scalar left as text, so that `no` and `010` stay what the user typed."""

import codecs
import re
from dataclasses import dataclass, field
from typing import Any

import yaml

from bycatch.study.base import KeyPath
from bycatch.study.limits import MOST_NESTING, MOST_STUDY_BYTES, MOST_YAML_VALUES

_Loader = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_BLANKS = ("", "~", "null")
# Any bytes decode as Windows-1252, but its accents come singly. A run is another script, or damaged UTF-8.
_NOT_WINDOWS_1252 = re.compile(rb"[\x80-\xff]{3}|[\xc2\xc3][\x80-\xbf]")


class YamlError(Exception):
    def __init__(self, message: str, line: int | None = None) -> None:
        super().__init__(message)
        self.line = line


@dataclass
class Document:
    content: Any = None
    lines: dict[KeyPath, int] = field(default_factory=dict)
    repeated_keys: list[tuple[KeyPath, int]] = field(default_factory=list)

    def line_of(self, path: KeyPath) -> int | None:
        """The line of the key, or of the nearest key above it that was written."""
        while path and path not in self.lines:
            path = path[:-1]
        return self.lines.get(path)


def parse(raw: bytes) -> Document:
    if len(raw) > MOST_STUDY_BYTES:
        raise YamlError(f"It is larger than the limit of {MOST_STUDY_BYTES:,} bytes. Split the study.")
    text = _decode(raw)
    try:
        return _parse_text(text)
    except YamlError:
        if "\t" not in text:
            raise
        return _parse_with_tabs(text)


def _decode(raw: bytes) -> str:
    is_utf16 = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    western = [] if _NOT_WINDOWS_1252.search(raw) else ["cp1252"]
    for encoding in ["utf-16"] if is_utf16 else ["utf-8-sig", *western]:
        try:
            return raw.decode(encoding).replace("\N{NO-BREAK SPACE}", " ")
        except UnicodeDecodeError:
            continue
    raise YamlError("Its encoding is not one that can be read. Save it as UTF-8.")


def _parse_with_tabs(text: str) -> Document:
    """Tabs are accepted as indentation when the meaning is the same at every usual tab width."""
    readings, failures = [], []
    for width in (2, 4, 8):
        try:
            readings.append(_parse_text(text.expandtabs(width)))
        except YamlError as failure:
            failures.append(failure)
    if not readings:
        raise YamlError(f"{failures[0]} It also has tabs: indent with spaces.", failures[0].line)
    if any(reading.content != readings[0].content for reading in readings):
        line = text[: text.index("\t")].count("\n") + 1
        raise YamlError("Its meaning depends on the width of a tab. Indent with spaces only.", line)
    return readings[0]


def _parse_text(text: str) -> Document:
    try:
        _refuse_deep_nesting(text)
        root = yaml.compose(text, Loader=_Loader)
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark or error.context_mark
        raise YamlError(
            f"It is not valid YAML: {' '.join(filter(None, [error.context, error.problem]))}. Check the "
            "indentation and brackets, and put quotes around text that has any of : # { } [ ] or a comma.",
            mark.line + 1 if mark else None,
        ) from error
    except yaml.YAMLError as error:
        raise YamlError("It has characters that are not text. Save it as plain UTF-8 text.") from error
    builder = _Builder()
    builder.document.content = builder.build(root, (), depth=0) if root else None
    return builder.document


def _too_deep(line: int | None) -> YamlError:
    return YamlError(f"It nests deeper than the limit of {MOST_NESTING}. Check brackets and aliases.", line)


def _refuse_deep_nesting(text: str) -> None:
    # Composing recurses, so depth is measured first on the flat stream of events.
    depth = 0
    for event in yaml.parse(text, Loader=_Loader):
        depth += isinstance(event, yaml.CollectionStartEvent) - isinstance(event, yaml.CollectionEndEvent)
        if depth > MOST_NESTING:
            raise _too_deep(event.start_mark.line + 1 if event.start_mark else None)


class _Builder:
    def __init__(self) -> None:
        self.document = Document()
        self.values = 0

    def build(self, node: yaml.Node, path: KeyPath, depth: int) -> Any:
        line = node.start_mark.line + 1
        self.values += 1
        if depth > MOST_NESTING:
            raise _too_deep(line)
        if self.values > MOST_YAML_VALUES:
            raise YamlError(
                f"With its aliases written out it passes the limit of {MOST_YAML_VALUES:,} values. "
                "Use fewer aliases.",
                line,
            )
        self.document.lines.setdefault(path, line)
        if isinstance(node, yaml.MappingNode):
            return self._mapping(node, path, depth + 1)
        if isinstance(node, yaml.SequenceNode):
            return [self.build(item, (*path, place), depth + 1) for place, item in enumerate(node.value)]
        is_quoted = isinstance(node, yaml.ScalarNode) and node.style
        return None if not is_quoted and node.value in _BLANKS else node.value.strip()

    def _mapping(self, node: yaml.MappingNode, path: KeyPath, depth: int) -> dict[str, Any]:
        own: dict[str, Any] = {}
        merged: dict[str, Any] = {}
        for key_node, value_node in node.value:
            line = key_node.start_mark.line + 1
            if not isinstance(key_node, yaml.ScalarNode):
                raise YamlError("A key must be text. Put quotes around text that has { } or [ ].", line)
            key = key_node.value.strip()
            if key == "<<":
                merged = self._merge(value_node, path, depth) | merged
                continue
            if key in own:
                self.document.repeated_keys.append(((*path, key), line))
                continue
            self.document.lines[(*path, key)] = line
            own[key] = self.build(value_node, (*path, key), depth)
        return merged | own

    def _merge(self, node: yaml.Node, path: KeyPath, depth: int) -> dict[str, Any]:
        merged: dict[str, Any] = {}
        for part in node.value if isinstance(node, yaml.SequenceNode) else [node]:
            if not isinstance(part, yaml.MappingNode):
                raise YamlError("`<<` merges mappings only. Point it at one.", part.start_mark.line + 1)
            merged = self.build(part, path, depth) | merged
        return merged
