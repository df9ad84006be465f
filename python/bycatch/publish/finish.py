"""Ends a build: always the findings, and the results only if every model and error test passed."""

from collections.abc import Collection
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import duckdb
from duckdb import DuckDBPyConnection

from bycatch.display.results import Described
from bycatch.inputs import matching_files
from bycatch.outputs.findings_file import Row, is_users_own, summarise, write_findings
from bycatch.publish.database import finish_database, start_database
from bycatch.publish.needs import ONLY_WITH
from bycatch.publish.notices import remove_spare_findings, replace_findings
from bycatch.publish.remedies import remedy_for
from bycatch.publish.workspace import (
    DATABASE,
    FINDINGS,
    Blocked,
    Workspace,
    WouldOverwrite,
    read_ending,
)
from bycatch.study.load import study_path
from bycatch.study.schema import Study

PASSED = ("success", "pass", "warn")
FINDINGS_MODELS = {"data_findings": "main.data_findings", "input_findings": "quality.input_findings"}
_TO_PUBLISH = "A whole `dbt build` publishes."


@dataclass(frozen=True)
class Run:
    """What dbt knows: each of the project's nodes, and the status and message of those that ran."""

    nodes: list[dict[str, Any]]
    results: dict[str, tuple[str, str | None]]
    # The selectors of the nodes that the study does not need.
    unneeded: Collection[str] = ()

    @property
    def required(self) -> list[dict[str, Any]]:
        return [
            node
            for node in self.nodes
            if _can_stop_a_build(node)
            and ONLY_WITH + node["config"]["meta"].get("only_with", "") not in self.unneeded
        ]

    def status(self, node: dict[str, Any]) -> str:
        return self.results.get(node["unique_id"], ("not run", None))[0]

    def built(self, name: str) -> bool:
        return any(node["name"] == name and self.status(node) == "success" for node in self.nodes)

    @property
    def failures(self) -> list[tuple[str, str, str]]:
        return [
            (unique_id.split(".")[2], status, message or "")
            for unique_id, (status, message) in self.results.items()
            if status in ("error", "fail")
        ]

    @property
    def is_partial(self) -> bool:
        return any(node["unique_id"] not in self.results for node in self.required)

    @property
    def is_whole(self) -> bool:
        return all(self.status(node) in PASSED for node in self.required)

    @property
    def published_models(self) -> list[Described]:
        return [
            Described(
                node["schema"],
                node["alias"],
                node["description"],
                {name: column["description"] for name, column in node["columns"].items()},
            )
            for node in sorted(self.nodes, key=lambda node: node["name"])
            if node["resource_type"] == "model" and node["config"]["meta"].get("published")
        ]


@dataclass(frozen=True)
class BuildEnding:
    summary: str
    # Set when this step itself failed, which dbt does not know yet.
    failure: str | None
    findings: list[Row]
    # The sentence that says which file lists them, if one does.
    listing: str = ""


def finish(session: DuckDBPyConnection, workspace: Workspace, location: Path, run: Run) -> BuildEnding:
    findings = _findings(session, run)
    failure = None
    try:
        # One that another program has locked is dealt with when it is to be replaced.
        with suppress(OSError):
            if is_users_own(workspace.output / FINDINGS):
                raise WouldOverwrite(workspace.output / FINDINGS)
        if run.is_whole and not run.failures:
            _publish(session, workspace, location, run, findings)
            remove_spare_findings(workspace)
            lines = [read_ending(workspace.output), "", *summarise(findings)]
            lines.append(f"The results are in {workspace.output}.")
            lines.append(
                f"Start with report.html. {FINDINGS} lists the warnings, and results.docx is for a paper."
            )
            return BuildEnding("\n".join(lines), None, findings)
    except (OSError, duckdb.Error, WouldOverwrite) as error:
        failure = _explain(error)
        findings = [_error("cannot_publish", failure), *findings]
    finally:
        with suppress(duckdb.Error):
            session.execute("detach database if exists published")
        workspace.tidy()
    failed = bool(failure or run.failures)
    if not failed and not run.built("input_findings"):
        return BuildEnding(f"Only part of the project ran, so nothing was published. {_TO_PUBLISH}", None, [])
    opening = "The build stopped." if failed else "Only part of the project ran."
    listing = replace_findings(workspace, findings)
    lines = [
        f"{opening} Nothing was published, and any earlier results are as they were.",
        *summarise(findings),
        listing,
        "" if failed else _TO_PUBLISH,
    ]
    return BuildEnding("\n".join(filter(None, lines)), failure, findings, listing)


def _can_stop_a_build(node: dict[str, Any]) -> bool:
    if node["resource_type"] == "test":
        return str(node["config"]["severity"]).lower() == "error"
    return node["resource_type"] in ("model", "seed") and node["config"]["materialized"] != "ephemeral"


def _error(check: str, message: str) -> Row:
    return {"severity": "error", "check": check, "message": message, "occurrences": 1}


def _findings(session: DuckDBPyConnection, run: Run) -> list[Row]:
    """The fullest findings that this run built, and any failure that they do not account for."""
    findings: list[Row] = []
    table = next((table for model, table in FINDINGS_MODELS.items() if run.built(model)), None)
    if table:
        try:
            relation = session.sql(f"from {table}")
            findings = [dict(zip(relation.columns, row, strict=True)) for row in relation.fetchall()]
        except duckdb.Error as error:
            findings = [_error("build_failed", _explain(error))]
    explained = any(finding["severity"] == "error" for finding in findings)
    failures = [
        _error("build_failed", f"The step {name} failed: {_gist(message)} {_remedy(run, status, message)}")
        for name, status, message in run.failures
        if status == "error" or not explained
    ]
    return [failure | {"occurrences": len(failures)} for failure in failures] + findings


def _remedy(run: Run, status: str, message: str) -> str:
    if status == "fail":
        return "This data test guards the results; dbt's log has its query."
    if run.is_partial and "does not exist" in message:
        return (
            "It needs a step that this run left out. Run a whole `dbt build` first, with "
            "`keep_warehouse: true` in --vars if the study is large."
        )
    return remedy_for(_gist(message), "dbt's log has the details; `bycatch build --verbose` shows it.")


def _gist(message: str) -> str:
    """A traceback's last line, or the start of any other message."""
    text = message.strip().splitlines()[-1] if "Traceback" in message else message
    return " ".join(text.split())[:400].rstrip(".") + "."


def _explain(error: Exception) -> str:
    if isinstance(error, WouldOverwrite | Blocked):
        return str(error)
    reason = _gist(str(error))
    return f"The results could not be written: {reason} {remedy_for(reason, '')}".strip()


def _publish(
    session: DuckDBPyConnection, workspace: Workspace, location: Path, run: Run, findings: list[Row]
) -> None:
    # Slow to import, and a check of the input writes none.
    from bycatch.publish.documents import write_documents

    [(definition,)] = session.sql("select definition from study.settings").fetchall()
    study = Study.model_validate_json(definition)
    models = run.published_models
    if not (workspace.draft / DATABASE).exists():
        # The step that starts it passed in an earlier try, whose draft was thrown away.
        staged = {
            model.name: session.table(f"staging.{model.name}")
            for model in models
            if model.schema == "staging"
        }
        names, files = session.table("staging.stg_names"), session.table("main.build_info")
        start_database(session, staged, names, files, workspace.draft / DATABASE)
    marts = [model for model in models if model.schema == "main"]
    with session.cursor() as cursor, ThreadPoolExecutor(max_workers=1) as worker:
        database = worker.submit(finish_database, cursor, models)
        write_documents(session, study, marts, workspace.draft)
        database.result()
    write_findings(findings, workspace.draft / FINDINGS)
    workspace.publish(input_paths(study, location))


def input_paths(study: Study, location: Path) -> list[Path]:
    path = study_path(location)
    return [
        path,
        *(file for source in study.sources.values() for file in matching_files(path.parent, source)),
    ]
