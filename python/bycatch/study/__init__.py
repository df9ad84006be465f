"""`study.yml`: its schema, and how it is read."""
