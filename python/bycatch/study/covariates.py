"""The keys that make a column a covariate."""

from pydantic import Field

from bycatch.study.base import Name
from bycatch.study.units import Measured


class Covariate(Measured):
    """A number that the hauls have, and the fleet too if a model is to predict it."""

    source: Name | None = Field(default=None, alias="from")
    """The column to read. The default is the covariate's own name."""
    log: bool = False
    """Whether to fit its natural logarithm."""
