{{ config(meta={'only_with': 'model'}) }}

with like_hauls as (
    select
        cells.analysis,
        cells.year,
        cells.stratum_id,
        cells.levels,
        if({{ study_has('has_trips') }}, uses.trip, null) as trip,
        hauls.vessel_id as vessel,
        {{ needed_covariates('hauls', 'cells.needed_covariates') }}
        {{ needed_position('hauls', 'cells.uses_positions') }}
        hauls.effort,
        count(*) as hauls,
        list_sort(list(hauls.haul_number)) as haul_numbers
    from {{ ref('stg_hauls') }} as hauls
    inner join {{ ref('int_model_cells') }} as cells on hauls.cell_id = cells.cell_id
    inner join {{ ref('int_analysis_hauls') }} as uses
        on cells.analysis = uses.analysis and hauls.haul_number = uses.haul_number
    cross join {{ ref('int_map_frame') }} as frame  -- noqa: AL05
    where {{ study_has_family('model') }}
    group by all
)

-- Numbered by what they hold, so that the order of a file's rows changes no sum and no fold.
select
    *,
    row_number() over (
        partition by analysis
        order by
            year, {{ 'north, east,' if study_has_positions() }} levels, trip, vessel,
            {% for each in study_covariates() %}value_{{ loop.index }}, {% endfor %} effort
    ) - 1 as row_id
from like_hauls
