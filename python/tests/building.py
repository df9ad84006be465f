"""Builds a study with a plain `dbt build`, for end-to-end tests."""

import atexit
import csv
import json
import os
import subprocess
import sys
import tempfile
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

import duckdb
import msgpack
import pandas as pd

from bycatch.api.dbt_run import keep_parse, restore_parse
from bycatch.publish.needs import ONLY_WITH, unneeded_nodes
from bycatch.study.schema import Study

ROOT = Path(__file__).parents[2]
DBT = str(Path(sys.executable).parent / "dbt")


@cache
def _dbt_folder():
    """One for each test process, so that dbt parses the project once."""
    folder = tempfile.TemporaryDirectory(prefix="bycatch-dbt-")
    restore_parse(Path(folder.name))
    return folder


@cache
def _server():
    server = subprocess.Popen(
        [sys.executable, Path(__file__).with_name("dbt_server.py")],
        cwd=ROOT,
        env=dbt_environment("", ""),
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    )
    atexit.register(server.communicate)
    return server


def dbt_environment(study, output):
    return os.environ | {
        "BYCATCH_STUDY": str(study),
        "BYCATCH_OUTPUT": str(output),
        "DBT_TARGET_PATH": _dbt_folder().name,
        "DBT_LOG_LEVEL_FILE": "none",
        "DBT_LOG_PATH": _dbt_folder().name,
        "DBT_WRITE_JSON": "false",
        "DBT_USE_COLORS": "false",
    }


@dataclass
class Build:
    output: Path
    returncode: int
    console: str
    # Each dbt model by its name: its `meta`, and a query of its rows in the working database.
    models: dict = field(default_factory=dict, repr=False)

    def query(self, sql, *parameters):
        """A data frame from the published database."""
        with duckdb.connect(self.output / "bycatch.duckdb", read_only=True) as database:
            return database.execute(sql, parameters).df()

    def findings(self, check=None):
        """The rows of findings.csv, as text."""
        with (self.output / "findings.csv").open(encoding="utf-8-sig", newline="") as file:
            return [row for row in csv.DictReader(file) if check in (None, row["check"])]


def run_dbt(study, output, *arguments, **options):
    """With `options`, which are those of `subprocess.run`, it starts the `dbt` program itself."""
    environment = dbt_environment(study, output)
    if options or sys.platform != "linux":
        done = subprocess.run(
            [DBT, *arguments], cwd=ROOT, env=environment, capture_output=True, text=True, **options
        )
        return Build(Path(output), done.returncode, done.stdout + done.stderr)
    console = Path(_dbt_folder().name, "console.txt")
    request = {"arguments": [*map(str, arguments)], "environment": environment, "console": str(console)}
    print(json.dumps(request), file=_server().stdin, flush=True)
    returncode = int(_server().stdout.readline())
    keep_parse(console.parent)
    return Build(Path(output), returncode, console.read_text(encoding="utf-8"))


def build(study, output):
    """Builds a study that must succeed."""
    built = run_dbt(study, output, "build")
    assert built.returncode == 0, built.console
    built.models = dict(_models())
    if (built.output / ".build" / "warehouse.duckdb").exists():
        assert wrongly_skipped(built) == [], "These have rows, against their `only_with`."
    return built


def wrongly_skipped(built):
    """The models that have rows here, and that `bycatch build` would leave empty."""
    with duckdb.connect(built.output / ".build" / "warehouse.duckdb", read_only=True) as warehouse:
        [(definition,)] = warehouse.execute("select definition from study.settings").fetchall()
        unused = unneeded_nodes(Study.model_validate_json(definition))
        return [
            name
            for name, (meta, sql) in built.models.items()
            if ONLY_WITH + meta.get("only_with", "") in unused and warehouse.execute(sql).fetchmany(1)
        ]


def parsed_models():
    """dbt's own record of each model, once this process has built a study."""
    nodes = msgpack.unpackb(Path(_dbt_folder().name, "partial_parse.msgpack").read_bytes())["nodes"]
    return {name: node for name, node in nodes.items() if node["resource_type"] == "model"}


def _models():
    """Read at once, since the next build compiles into the same folder."""
    for node in parsed_models().values():
        compiled = Path(_dbt_folder().name, "compiled", "bycatch", node["original_file_path"])
        sql = (
            f"from {node['relation_name']}" if node["relation_name"] else compiled.read_text(encoding="utf-8")
        )
        yield node["name"], (node["config"]["meta"], sql)


def write_study(folder, study, **tables):
    """Writes study.yml from text or a dict, and NAME.csv from text or a data frame."""
    folder.mkdir(parents=True, exist_ok=True)
    text = study if isinstance(study, str) else json.dumps(study, indent=1, ensure_ascii=False)
    (folder / "study.yml").write_text(text, encoding="utf-8")
    for name, table in tables.items():
        text = table.to_csv(index=False) if isinstance(table, pd.DataFrame) else table
        (folder / f"{name}.csv").write_text(text, encoding="utf-8")
    return folder
