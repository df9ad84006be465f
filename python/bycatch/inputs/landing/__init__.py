"""Lands the files of a study as the `raw` schema, under the same names for every study."""
