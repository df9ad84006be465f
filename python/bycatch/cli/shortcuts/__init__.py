"""Spares the command's dbt process work whose product nobody reads. A plain `dbt build` takes none of these.

Most replace a private part of dbt 1.11, and `test_shortcuts.py` checks that none changes a result.
"""
