"""Skips the query of a model whose `only_with` names a feature that the study does not use.

In its place goes a query of no rows with the same columns, so later models and the published database see no
difference. DuckDB gives those columns without running the query, and they are kept for later builds. A Python
model has to run once to show its columns, which only a change of the software alters.
"""

import hashlib
from typing import Any

import duckdb
from dbt.adapters.factory import get_adapter
from dbt.compilation import Compiler
from dbt.task.run import ModelRunner

from bycatch.cli.project import PROJECT
from bycatch.cli.shortcuts.features import features_query
from bycatch.cli.shortcuts.kept import Kept
from bycatch.sql import identifier
from bycatch.warehouse.fit_keys import software_key


class Skipping:
    def __init__(self, kept: Kept) -> None:
        self._kept = kept
        self._unused: list[str] | None = None
        self._digests: dict[str, bytes] = {}

    def install(self) -> None:
        compile_whole, execute_whole = Compiler.compile_node, ModelRunner.execute

        def compile_node(compiler: Compiler, node: Any, manifest: Any, *args: Any, **options: Any) -> Any:
            is_unused = self._is_unused(node, compiler.config)
            if is_unused and node.language == "python" and (no_rows := self._kept.find(_key(node))):
                node.language, node.compiled, node.extra_ctes_injected = "sql", True, True
                return self._replaced(node, no_rows)
            node = compile_whole(compiler, node, manifest, *args, **options)
            if not is_unused or node.language == "python":
                return node
            session = _session(compiler.config)
            key = self._digest(node.unique_id, manifest, session)
            return self._replaced(node, self._kept.get(key, lambda: _no_rows(session, node.compiled_code)))

        def execute(runner: ModelRunner, model: Any, manifest: Any) -> Any:
            result = execute_whole(runner, model, manifest)
            if model.language == "python" and "only_with" in model.config.meta:
                session = _session(runner.config)
                self._kept.get(_key(model), lambda: _no_rows(session, f"from {model.relation_name}"))
            return result

        Compiler.compile_node = compile_node  # type: ignore[method-assign, assignment]
        ModelRunner.execute = execute  # type: ignore[method-assign]

    def _is_unused(self, node: Any, config: Any) -> bool:
        if node.resource_type != "model" or "only_with" not in node.config.meta:
            return False
        if self._unused is None:
            rows = _session(config).execute(features_query(config.vars.to_dict()["features"])).fetchall()
            self._unused = rows[0][0] if rows else []
        return node.config.meta["only_with"] in self._unused

    def _replaced(self, node: Any, no_rows: str) -> Any:
        node.compiled_code, node.extra_ctes, node._pre_injected_sql = no_rows, [], None
        self._digests[node.unique_id] = hashlib.sha256(no_rows.encode()).digest()
        return node

    def _digest(self, unique_id: str, manifest: Any, session: Any) -> bytes:
        """Changes with anything that decides a model's columns: its SQL, and the columns of what it reads."""
        if unique_id not in self._digests:
            node = manifest.nodes.get(unique_id) or manifest.sources[unique_id]
            if getattr(node, "compiled", False) and node.language == "sql":
                parents = [self._digest(each, manifest, session) for each in sorted(node.depends_on.nodes)]
                basis = [duckdb.__version__, node._pre_injected_sql or node.compiled_code, parents]
            else:
                basis = self._columns(node, session)
            self._digests[unique_id] = hashlib.sha256(ascii(basis).encode()).digest()
        return self._digests[unique_id]

    def _columns(self, node: Any, session: Any) -> list[Any]:
        try:
            described = session.execute(f"from {node.relation_name} limit 0").description
        except duckdb.CatalogException:
            # A model may name a table that only other studies have.
            return []
        return [(name, str(kind)) for name, kind, *_ in described]


def _session(config: Any) -> Any:
    return get_adapter(config).connections.get_thread_connection().handle.cursor()


def _key(python_model: Any) -> bytes:
    return f"{python_model.unique_id} {software_key(PROJECT)}".encode()


def _no_rows(session: Any, query: str) -> str:
    columns = session.execute(f"describe {query}").fetchall()
    nulls = ", ".join(f"null::{kind} as {identifier(name)}" for name, kind, *_ in columns)
    return f"select {nulls} where false"
