"""Checks every figure that a method returns against its own hauls, and makes the rows that are published.

A figure is one year's total or index of one series. `check.check_figures` runs it all.
"""
