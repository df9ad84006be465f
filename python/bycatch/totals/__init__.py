"""Sums of a method's figures: subtotals, periods, deaths and limits."""
