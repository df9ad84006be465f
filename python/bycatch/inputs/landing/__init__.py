"""Loads every table that a study names into the `raw` schema, under the same names for every study.

Start at `raw_schema`. For each table, `mapping` says which of the user's columns give which field, with
`position_mapping` and `effort_table` for positions and for tables of years by strata. `table_checks` then
runs the checks that need the user's own headers, or columns that the study does not read.
"""
