"""What a finding may suggest to the user of a study."""

from bycatch.study.schema import Study
from bycatch.study.unidentified import shared_out_by


def recommended_fits(study: Study) -> bool:
    """Whether to suggest `method: recommended`.

    It refuses sampling weights, hauls with no effort, shared catch, and raised catch where coverage is high.
    """
    shares_catch = any(shared_out_by(study, each) for each in study.haul_analyses.values())
    return not (
        study.hauls.weight or study.hauls.zero_effort == "keep" or study.raises_amounts or shares_catch
    )
