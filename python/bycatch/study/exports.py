"""The keys that govern the report and the exports."""

from typing import Annotated

from pydantic import Field

from bycatch.study.base import Section


class Confidential(Section):
    min_vessels: Annotated[int, Field(ge=1)]
    """Withhold from the report and exports any cell that rests on fewer vessels."""


class Assessment(Section):
    """How the results are handed to a stock assessment."""
