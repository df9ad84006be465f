{{ config(meta={'only_with': 'any_index'}) }}

with returned as ({{ unchecked_results('index', 'index') }}),

-- An index that is not published keeps its row, for its hauls and its status.
fitted as (
    select
        returned.* replace (
            if(doubted.doubts[1] = 'incoherent_figure', null, returned.estimate) as estimate,
            if(doubted.doubts[1] = 'incoherent_figure', null, returned.se) as se,
            if(doubted.doubts[1] = 'incoherent_figure', null, returned.scaled_log_se) as scaled_log_se,
            if(
                returned.status = 'ok' or doubted.doubts[1] = 'incoherent_figure',
                coalesce(doubted.doubts[1], 'ok'), returned.status
            ) as status
        ),
        doubted.doubts
    from returned
    left join {{ ref('est_doubts') }} as doubted using (analysis, species, disposition, year)
),

spreads as (
    select
        *,
        se / nullif(estimate, 0) as index_cv,
        sqrt(ln(1 + index_cv ^ 2)) as log_se,
        {{ t_point('degrees_of_freedom') }} as t,
        {{ t_point('scaled_degrees_of_freedom') }} as scaled_t,
        nullif(avg(estimate) over series, 0) as mean_estimate,
        -- Over the same years as the index, so that the two scaled series can be compared.
        nullif(avg(if(estimate is null, null, nominal)) over series, 0) as mean_nominal
    from fitted
    window series as (partition by analysis, species, disposition)
)

select
    analysis,
    species,
    disposition,
    year,
    estimate,
    se,
    index_cv as cv,
    estimate / exp(t * log_se) as ci_lower,
    estimate * exp(t * log_se) as ci_upper,
    estimate / mean_estimate as scaled,
    nominal,
    observed_hauls,
    positive_hauls,
    status,
    log_se,
    scaled / exp(scaled_t * scaled_log_se) as scaled_lower,
    scaled * exp(scaled_t * scaled_log_se) as scaled_upper,
    nominal / mean_nominal as nominal_scaled,
    proportion,
    positive_rate,
    method,
    model,
    scaled_log_se,
    degrees_of_freedom,
    scaled_degrees_of_freedom,
    {{ doubts_as_text('doubts') }} as doubts
from spreads
order by analysis, species, disposition, year
