"""A former name."""

from bycatch.stats.index.hausman import Discrepancy as Doubt

__all__ = ["Doubt"]
