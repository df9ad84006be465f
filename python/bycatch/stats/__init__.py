"""The statistics: pure functions on arrays, with no dbt and no database."""
