"""How the project meets dbt's options, the system's errors and Windows, as far as that can be simulated."""

import ast
import re
import sys
import tomllib
from pathlib import PureWindowsPath
from types import SimpleNamespace

import duckdb
import pytest
from building import ROOT
from packaging.specifiers import SpecifierSet

from bycatch import lifeline
from bycatch.console import command_line
from bycatch.inputs import matching_files
from bycatch.outputs.findings_file import write_findings
from bycatch.publish.finish import Run, finish
from bycatch.publish.invocation import Invocation
from bycatch.publish.workspace import Workspace
from bycatch.study.source import Source


@pytest.mark.parametrize(
    ("flags", "is_whole"),
    [
        ({}, True),
        ({"SELECTOR": "study"}, True),
        ({"INVOCATION_COMMAND": "dbt build --vars {study: retry }"}, True),
        ({"INVOCATION_COMMAND": "dbt --quiet retry"}, False),
        ({"EXCLUDE": ("tag:unneeded",)}, True),
        ({"SELECT": ("a",)}, False),
        ({"EXCLUDE": ("a",)}, False),
        ({"SELECTOR": "mine"}, False),
        ({"RESOURCE_TYPES": ("test",)}, False),
        ({"EXCLUDE_RESOURCE_TYPES": ("seed",)}, False),
        ({"WHICH": "run"}, False),
    ],
)
def test_only_a_whole_build_starts_the_warehouse_afresh(flags, is_whole):
    assert (
        Invocation.of(SimpleNamespace(**{"WHICH": "build"} | flags), ["tag:unneeded"]).is_whole_build
        == is_whole
    )


@pytest.mark.parametrize(
    ("message", "remedy"),
    [
        ("IO Error: Could not write file: No space left on device", "Free some disk space"),
        ("There is not enough space on the disk.", "Free some disk space"),
        ("Out of Memory Error: failed to allocate", "free some memory"),
        (
            "The process cannot access the file because it is being used by another process",
            "Close the program",
        ),
        ("Catalog Error: Table with name stg_hauls does not exist!", "a step that this run left out"),
        ("Traceback (most recent call last):\nZeroDivisionError: division by zero", "log has the details"),
    ],
)
def test_a_failure_gets_the_remedy_for_its_own_cause(tmp_path, message, remedy):
    config = {"materialized": "table", "meta": {}}
    nodes = [
        {"unique_id": f"model.bycatch.{name}", "name": name, "resource_type": "model", "config": config}
        for name in ("failed", "left_out")
    ]
    workspace = Workspace(tmp_path)
    workspace.claim(start_afresh=True)
    with duckdb.connect() as session:
        outcome = finish(
            session, workspace, tmp_path, Run(nodes, {"model.bycatch.failed": ("error", message)})
        )
    assert remedy in outcome.summary
    assert ("disk space" in outcome.summary) == ("disk space" in remedy)


@pytest.mark.parametrize(("value", "start"), [("côte", b"\xef\xbb\xbfseverity"), ("coast", b"severity")])
def test_a_csv_file_is_marked_as_utf_8_where_excel_needs_it(tmp_path, value, start):
    write_findings([{"value": value}], tmp_path / "findings.csv")
    content = (tmp_path / "findings.csv").read_bytes()
    assert content.startswith(start) and value.encode() in content


def test_on_windows_a_child_waits_on_its_parents_handle(monkeypatch):
    waited = []

    def open_process(access, inherit, process):
        if process != 7:
            raise OSError("The parameter is incorrect")
        return "handle"

    windows = SimpleNamespace(
        SYNCHRONIZE=0x100000,
        INFINITE=0xFFFFFFFF,
        OpenProcess=open_process,
        WaitForSingleObject=lambda *arguments: waited.append(arguments),
    )
    monkeypatch.setitem(sys.modules, "_winapi", windows)
    monkeypatch.setattr(sys, "platform", "win32")
    lifeline.wait_for_end(7)
    lifeline.wait_for_end(8)
    assert waited == [("handle", 0xFFFFFFFF)]


@pytest.mark.parametrize(
    ("folder", "written"), [(r"C:\work", r"C:\work"), (r"C:\my work", r'"C:\my work"'), ("R&D", '"R&D"')]
)
def test_a_suggested_command_suits_the_windows_prompt(monkeypatch, folder, written):
    monkeypatch.setattr(sys, "platform", "win32")
    assert command_line("bycatch", "build", PureWindowsPath(folder)) == f"bycatch build {written}"


@pytest.mark.parametrize("name", [r"data\tows.csv", r"data\*.csv"])
def test_a_study_may_name_its_files_with_backslashes(tmp_path, name):
    (tmp_path / "data").mkdir()
    (tmp_path / "data" / "tows.csv").touch()
    (tmp_path / "data" / "~$tows.csv").touch()
    assert matching_files(tmp_path, Source(file=[name])) == [tmp_path / "data" / "tows.csv"]


def test_no_text_file_is_opened_in_the_systems_code_page():
    def is_careless(call):
        name = getattr(call.func, "attr", getattr(call.func, "id", None))
        is_binary = any(re.fullmatch(r"[rwxa]b\+?", str(getattr(given, "value", ""))) for given in call.args)
        # A member of a zip archive is always opened as bytes.
        is_binary |= ast.unparse(call.func) == "archive.open"
        has_encoding = any(keyword.arg == "encoding" for keyword in call.keywords)
        return name in ("open", "read_text", "write_text") and not (is_binary or has_encoding)

    assert is_careless(ast.parse("path.open('w')", mode="eval").body)
    assert not [
        f"{path}:{node.lineno}"
        for folder in ("python/bycatch", "models")
        for path in (ROOT / folder).rglob("*.py")
        for node in ast.walk(ast.parse(path.read_bytes()))
        if isinstance(node, ast.Call) and is_careless(node)
    ]


def test_the_install_refuses_a_python_on_which_dbt_does_not_start():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    allowed = SpecifierSet(project["requires-python"]).filter(["3.10.9", "3.11.0", "3.13.5", "3.14.0"])
    assert list(allowed) == ["3.11.0", "3.13.5"]
