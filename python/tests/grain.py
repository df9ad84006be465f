"""Tests each dbt model against the grain that its YAML states. CONTRIBUTING.md has the rules."""

import duckdb

from bycatch.sql import identifier

# Only a study with unidentified catch gives these any rows.
SHARE_MODELS = {
    *("int_identified_catch", "int_share_clusters", "int_share_sources", "int_shared_cells", "int_shares"),
    *("int_unidentified_catch", "check_unidentified", "trace_shares"),
}
# Only a study with positions gives rows to the models that this finds.
SPATIAL_MODELS = "map|closure|gravity|grid"
POSITION = ("north", "east", "latitude", "longitude", "x", "y")


def warehouse_of(built):
    return duckdb.connect(built.output / ".build" / "warehouse.duckdb", read_only=True)


def grain_of(name, meta):
    return meta.get("grain") or (["*"] if name.startswith("check_") else None)


def repeats(warehouse, sql, grain):
    """The number of rows that agree with an earlier one in the columns of the grain."""
    rows = warehouse.sql(sql)
    factors = warehouse.sql("select factor, 'factor_' || position from study.factors").fetchall()
    words = {
        "*": rows.columns,
        "FACTORS": [numbered if numbered in rows.columns else named for named, numbered in factors],
        "COVARIATES": [column for column in rows.columns if column.startswith("value_")],
        "GAPS": [column for column in rows.columns if column == "covariate_gaps"],
        "POSITION": [column for column in rows.columns if column in POSITION],
    }
    key = [column for word in grain for column in words.get(word, [word])]
    assert set(key) <= set(rows.columns), f"{sql[:80]} lacks {set(key) - set(rows.columns)}"
    if "result" in rows.columns:
        rows = rows.filter("result != 'finding'")
    counts = rows.aggregate(f"count(*) - count(distinct row({', '.join(map(identifier, key))}))")
    return counts.fetchall()[0][0]


def models_off_their_grain(built):
    """Those that state none, and those that break theirs."""
    with warehouse_of(built) as warehouse:
        return [
            name
            for name, (meta, sql) in built.models.items()
            if not (grain := grain_of(name, meta)) or repeats(warehouse, sql, grain)
        ]


def repeats_with_one_row_doubled(built):
    """For each model that has a row, what its test counts once that row is there twice."""
    counts = {}
    with warehouse_of(built) as warehouse:
        for name, (meta, sql) in built.models.items():
            rows = f"with model as materialized ({sql}\n) from model"
            own = "where result != 'finding'" if "result" in warehouse.sql(sql).columns else ""
            if len(warehouse.sql(f"{rows} {own}")):
                counts[name] = repeats(
                    warehouse, f"{rows} union all (from model {own} limit 1)", grain_of(name, meta)
                )
    return counts
