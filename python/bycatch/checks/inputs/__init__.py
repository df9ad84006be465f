"""Checks for patterns across many rows of the cleaned input, each of which suggests a wrong total."""
