"""Runs a build and opens its results, for Python and for the command."""
