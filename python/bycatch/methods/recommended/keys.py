"""The keys of a recommended analysis."""

from typing import Literal

from bycatch.study.analysis_base import BycatchAnalysis, Needs


class RecommendedAnalysis(BycatchAnalysis):
    """The project's own estimator, which needs no tuning."""

    is_default = True
    worker_module = "bycatch.stats.recommended.estimate"
    why_no_clusters = (
        "`recommended` allows for trips by itself, wherever `hauls.trip` names them, and not for vessels. "
        "For trips, remove the key. For vessels, use `method: ratio`."
    )

    method: Literal["recommended"]

    @property
    def needs(self) -> Needs:
        return Needs(uses_trips=True)
