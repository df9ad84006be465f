"""Compiles each Jinja template once for all builds, and gives each node only the macros that it can reach."""

import hashlib
import re
from collections import defaultdict
from collections.abc import Iterable
from functools import cache
from importlib.metadata import version
from typing import Any

from dbt.context.providers import ModelContext
from dbt_common.clients.jinja import MacroFuzzEnvironment

from bycatch.cli.shortcuts.kept import Kept

_WORD = re.compile(r"\w+")
# `adapter.dispatch('name')` finds `duckdb__name` or `default__name`.
_DISPATCHED = re.compile(r"^(?:duckdb|default)__")
# dbt works these out afresh for each node.
_COSTLY = {"exceptions", "flags", "invocation_args_dict", "modules"}


def compile_once(kept: Kept) -> None:
    compile_afresh = MacroFuzzEnvironment.compile
    software = [version("jinja2"), version("dbt-common")]

    def compile_template(environment: MacroFuzzEnvironment, source: Any, *args: Any, **options: Any) -> Any:
        if args or options or not isinstance(source, str):
            return compile_afresh(environment, source, *args, **options)
        key = hashlib.sha256(ascii([software, type(environment).__name__, source]).encode()).digest()
        return kept.get(key, lambda: compile_afresh(environment, source))

    MacroFuzzEnvironment.compile = compile_template  # type: ignore[method-assign, assignment]


class _Macros:
    def __init__(self, macros: Iterable[Any]) -> None:
        self._by_word = defaultdict(list)
        for macro in macros:
            for word in {macro.name, _DISPATCHED.sub("", macro.name)}:
                self._by_word[word].append(macro)
        names = {*self._by_word, *_COSTLY}
        self._named_in = cache(lambda text: names.intersection(_WORD.findall(text)))

    def reached_from(self, texts: Iterable[str]) -> tuple[dict[str, dict[str, Any]], set[str]]:
        """By package, each macro that the texts name, or that those macros do. Also the names found."""
        reached: dict[str, dict[str, Any]] = defaultdict(dict)
        seen: set[str] = set()
        unread = list(texts)
        while unread:
            for word in self._named_in(unread.pop()) - seen:
                seen.add(word)
                for macro in self._by_word.get(word, ()):
                    reached[macro.package_name][macro.name] = macro
                    unread.append(macro.macro_sql)
        return reached, seen


def narrow_contexts() -> None:
    """dbt wraps all of its 600 macros twice for each model."""
    every_macro = ModelContext._build_namespace
    macros: list[_Macros] = []

    def reachable_macros(context: Any) -> Any:
        node = context.model
        # The graph is laid out once parsing is over.
        if not context.manifest.flat_graph or node.resource_type not in ("model", "test"):
            return every_macro(context)
        if not macros:
            macros.append(_Macros(context.manifest.macros.values()))
        kind = node.config.materialized
        owner, adapter = ("dbt", "default") if kind == "test" else ("bycatch", "duckdb")
        materialization = context.manifest.macros.get(f"macro.{owner}.materialization_{kind}_{adapter}")
        if not materialization and kind != "ephemeral":
            return every_macro(context)
        texts = [
            "py_script_postfix" if node.language == "python" else node.raw_code,
            materialization.macro_sql if materialization else "",
            *(hook.sql for when in ("pre_hook", "post_hook") for hook in getattr(node.config, when, ())),
            str(getattr(node, "test_metadata", "")),
        ]
        reached, named = macros[0].reached_from(texts)
        members = context._context_members_
        context._context_members_ = {name: members[name] for name in members.keys() - (_COSTLY - named)}
        return context._get_namespace_builder().build_namespace(reached, context._ctx)

    ModelContext._build_namespace = reachable_macros  # type: ignore[method-assign, assignment]
