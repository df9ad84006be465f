"""Former names."""

from bycatch.stats.index.hausman import Discrepancy as Doubt
from bycatch.stats.index.hausman import IndexShift as Shift
from bycatch.stats.index.hausman import hausman_test as compare
from bycatch.stats.index.hausman import poisson_shift

__all__ = ["Doubt", "Shift", "compare", "poisson_shift"]
