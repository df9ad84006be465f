select
    analysis,
    species,
    disposition,
    year,
    estimate,
    se,
    cv,
    ci_lower,
    ci_upper,
    observed_hauls,
    positive_hauls,
    observed_catch,
    observed_effort,
    fleet_effort,
    effort_share_estimated,
    method,
    replaced,
    effort_left_out,
    doubts
from {{ ref('fit_sanity') }}
where result = 'annual'
