"""The `bycatch` command."""
