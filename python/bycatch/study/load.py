"""Makes a `Study` from `study.yml` or from a dict, or says everything that is wrong with it."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from bycatch.findings import Finding, suggest
from bycatch.study.analysis_base import Analysis
from bycatch.study.base import KeyPath, Problem
from bycatch.study.consistency import disagreements
from bycatch.study.limits import MOST_STUDY_BYTES
from bycatch.study.schema import Study

if TYPE_CHECKING:
    from bycatch.study.yaml_text import Document

STUDY_FILE = "study.yml"
# What a draft has in place of a choice that the files do not settle.
FILL_IN = "FILL_IN"

_PLAIN_WORDS = {
    "missing": "it is missing. Add it.",
    "model_type": "it must be a mapping. Write it as `key: value` pairs.",
    "dict_type": "it must be a mapping. Write it as `key: value` pairs.",
    "model_attributes_type": "it must be a mapping. Write it as `key: value` pairs.",
    "list_type": "it must be a list. Write it as [first, second].",
    "tuple_type": "it must be a pair. Write it as [first, last].",
    "string_type": "it must be text. Put quotes around text that has { } or [ ], or is the word null.",
    "union_tag_not_found": "it has no `method`. Add one, such as `method: ratio`.",
}
# By the first word of pydantic's name for the error.
_FORMS = {
    "bool": "true or false",
    "int": "a whole number",
    "float": "a number",
    "list": "a list",
    **dict.fromkeys(("dict", "model"), "`key: value` pairs"),
}


class InvalidStudy(Exception):
    """A study has mistakes. The message has a line for each.

    Attributes
    ----------
    findings : list of Finding
        One for each mistake. Its `column` is the key at fault, and its `row` is the line in the file.

    Examples
    --------
    >>> try:
    ...     validate_study({"hauls": {"file": "hauls.csv", "year": "year"}})
    ... except InvalidStudy as invalid:
    ...     print(invalid)
    `catch`: it is missing. Add it.
    """

    def __init__(self, findings: list[Finding]) -> None:
        super().__init__("\n".join(finding.message for finding in findings))
        self.findings = findings


def study_path(location: Path) -> Path:
    """Find the study file.

    Parameters
    ----------
    location : Path
        The study's folder, or the file itself.

    Returns
    -------
    Path
        `location` if it is a file, and otherwise the `study.yml` in it, which need not exist.

    Examples
    --------
    >>> study_path(Path("my_study")).as_posix()
    'my_study/study.yml'
    """
    return location if location.is_file() else location / STUDY_FILE


def load_study(location: Path) -> Study:
    """Read and check a study file. The data files that it names are not opened.

    Parameters
    ----------
    location : Path
        The study's folder, or the file itself.

    Returns
    -------
    Study
        The study, with a default for each key that the file leaves out.

    Raises
    ------
    InvalidStudy
        If the file cannot be read or has mistakes. Each finding has its line.

    Examples
    --------
    >>> from tempfile import TemporaryDirectory
    >>> with TemporaryDirectory() as folder:
    ...     text = "{hauls: {file: hauls.csv, year: year}, catch: {columns: {cod: n_cod}}}"
    ...     _ = Path(folder, "study.yml").write_text(text)
    ...     load_study(Path(folder)).catch.columns
    {'cod': 'n_cod'}
    """
    path = study_path(location)
    document = read_document(path)
    repeats: list[Problem] = [
        (keys, None, f"the key is repeated on line {line}. Keep one.")
        for keys, line in document.repeated_keys
    ]
    if still_open := list(_open_choices(document.content, ())):
        raise _invalid(repeats + still_open, path.name, document.line_of)
    study, problems = _validate(document.content)
    if repeats or problems or not study:
        raise _invalid(repeats + problems, path.name, document.line_of)
    return study


def validate_study(content: dict[str, Any]) -> Study:
    """Checks the keys of `study.yml`, given as a dict, as `load_study` does. A finding then has no line."""
    study, problems = _validate(content)
    if problems or not study:
        raise _invalid(problems, None, lambda _keys: None)
    return study


def _validate(content: Any) -> tuple[Study | None, list[Problem]]:
    """Checks each key by itself and then, if all pass, checks the keys against each other."""
    try:
        study = Study.model_validate(content)
        return study, list(disagreements(study))
    except ValidationError as invalid:
        return None, [_explain(error, content) for error in _one_error_per_key(invalid, content)]


def _open_choices(content: Any, keys: KeyPath) -> Iterator[Problem]:
    if content == FILL_IN or keys[-1:] == (FILL_IN,):
        yield keys, FILL_IN, f"it is still {FILL_IN}. Replace that, as the comment beside it says."
    elif isinstance(content, dict | list):
        for key, value in content.items() if isinstance(content, dict) else enumerate(content):
            yield from _open_choices(value, (*keys, key))


def read_document(path: Path) -> "Document":
    from bycatch.study import yaml_text  # A study that is given as a dict needs no YAML parser.

    try:
        with path.open("rb") as file:
            return yaml_text.parse(file.read(MOST_STUDY_BYTES + 1))
    except OSError as error:
        message = f"{path} cannot be read: {error.strerror}. Name a folder that has a {STUDY_FILE}."
        raise InvalidStudy([Finding("error", "missing_file", message, path.name)]) from error
    except yaml_text.YamlError as error:
        raise InvalidStudy([Finding("error", "invalid_study", str(error), path.name, error.line)]) from error


def _invalid(
    problems: list[Problem], file: str | None, line_of: Callable[[KeyPath], int | None]
) -> InvalidStudy:
    findings = []
    for keys, value, words in dict.fromkeys(problems):
        name = ".".join(key for key in keys if isinstance(key, str))
        subject = f"`{name}`" if name else file or "The study"
        message = " ".join(f"{subject}: {words}".split())
        findings.append(Finding("error", "invalid_study", message, file, line_of(keys), name or None, value))
    return InvalidStudy(findings)


def _one_error_per_key(invalid: ValidationError, content: Any) -> list[ErrorDetails]:
    """Merges the errors that pydantic gives for each form a key may take, unless an inner key is at fault."""
    by_key: dict[KeyPath, list[ErrorDetails]] = defaultdict(list)
    for error in invalid.errors():
        by_key[_written_keys(error, content)].append(error)
    outer_keys = {keys[:depth] for keys in by_key for depth in range(len(keys))}
    kept = []
    for keys, errors in by_key.items():
        kept += [error for error in errors if not _form(error)]
        if (forms := [*filter(_form, errors)]) and keys not in outer_keys:
            wanted = ", or ".join(dict.fromkeys(map(_form, forms)))
            kind = forms[0]["type"] if len(forms) == 1 else "forms"
            kept.append(forms[0] | {"type": kind, "msg": f"Input should be {wanted}"})
    return kept


def _form(error: ErrorDetails) -> str:
    """What the value should be, in plain words, if the error says that."""
    opening, _, form = error["msg"].split(", unable to")[0].partition("Input should be ")
    return "" if opening else _FORMS.get(error["type"].split("_")[0], form)


def _explain(error: ErrorDetails, content: Any) -> Problem:
    keys, kind, context = _written_keys(error, content), error["type"], error.get("ctx", {})
    value = error["input"] if isinstance(error["input"], str) else None
    if kind == "extra_forbidden" and keys[0] == "analyses" and keys[2:] == ("clusters",):
        [analysis] = (each for each in _groups_at(error["loc"][:-1]) if issubclass(each, Analysis))
        return keys, value, analysis.why_no_clusters
    if kind == "extra_forbidden":
        key = str(keys[-1])
        known = _known_keys(error["loc"][:-1])
        return keys, key, f"'{key}' is not a key here. {suggest(key, known)} Known keys: {', '.join(known)}."
    if kind == "union_tag_invalid":
        methods = context["expected_tags"].replace("'", "")
        nearest = suggest(context["tag"], methods.split(", "))
        return (*keys, "method"), context["tag"], f"there is no such method. {nearest} Use one of {methods}."
    if kind == "too_long" and context["max_length"] > 2:
        return keys, None, f"it has more than the limit of {context['max_length']:,} entries. Use fewer."
    if kind == "value_error":
        return keys, value, f"{context['error']}".rstrip(".") + "."
    words = error["msg"].replace("Input should", "it should")
    return keys, value, _PLAIN_WORDS.get(kind, f"{words}{f', not {value!r}' if value else ''}. Correct it.")


def _written_keys(error: ErrorDetails, content: Any) -> KeyPath:
    """The error's location without the names that pydantic adds for the branches of a union."""
    keys: list[str | int] = []
    for key in error["loc"]:
        in_list = isinstance(content, list | tuple) and isinstance(key, int) and key < len(content)
        if in_list or (isinstance(content, dict) and key in content):
            keys.append(key)
            content = content[key]
    return (*keys, error["loc"][-1]) if error["type"] == "missing" else tuple(keys)


def _groups_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from _groups_in(argument)


def _groups_at(location: KeyPath) -> list[type[BaseModel]]:
    groups: list[type[BaseModel]] = [Study]
    for key in map(str, location):
        fields = [group.model_fields[key] for group in groups if key in group.model_fields]
        inner = [found for field in fields for found in _groups_in(field.annotation)]
        of_method = [
            group
            for group in groups
            if "method" in group.model_fields and key in get_args(group.model_fields["method"].annotation)
        ]
        groups = inner or of_method or groups
    return groups


def _known_keys(location: KeyPath) -> list[str]:
    groups = _groups_at(location)
    names = (field.alias or name for group in groups for name, field in group.model_fields.items())
    return sorted(set(names))
