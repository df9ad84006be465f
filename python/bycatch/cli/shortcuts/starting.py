"""Leaves out idle look-ups, and checks of the project's own files, which a plain `dbt build` makes."""

from functools import cache
from typing import Any

from dbt.adapters.duckdb.environments.local import LocalEnvironment
from dbt.compilation import Linker
from dbt_common.behavior_flags import BehaviorFlagRendered
from dbt_common.clients import agate_helper
from dbt_common.dataclass_schema import dbtClassMixin


def start_quickly() -> None:
    dbtClassMixin.validate = classmethod(lambda *_: None)  # type: ignore[method-assign, assignment]
    # It reads the source of every frame of the stack, for the text of a warning.
    BehaviorFlagRendered._default_source = staticmethod(lambda: "dbt")  # type: ignore[method-assign]
    Linker.get_graph_summary = lambda *_: {}  # type: ignore[method-assign]
    # Whoever next opens the working database reads its log just as well.
    LocalEnvironment.checkpoint = lambda _: None  # type: ignore[method-assign]
    # Each query's result would get new parsers of dates.
    make_tester = cache(agate_helper.build_type_tester)

    def kept_tester(text_columns: Any, string_null_values: Any = ("null", "")) -> Any:
        return make_tester(frozenset(text_columns), string_null_values)

    agate_helper.build_type_tester = kept_tester
