with input_factors as (
    select
        input,
        coalesce(list(factor_position) filter (where factor_position is not null), []) as positions
    from {{ ref('stg_headers') }}
    group by input
),

pairs as (
    select
        analyses.analysis,
        cells.* replace (
            {{ only_levels('cells.levels', "if(cells.input = 'hauls', analyses.cell_factors, analyses.strata)") }}
                as levels
        ),
        -- A missing level or year does not filter a cell out: it leaves the cell incomplete.
        (cells.input = 'hauls' and cells.year not between analyses.first_year and analyses.last_year) or exists (
            select 1 from {{ source('study', 'filters') }} as filters
            where
                filters.analysis = analyses.analysis
                and not list_contains(filters.levels, cells.levels[filters.position])
        ) as is_filtered,
        list_filter(
            [
                if(cells.year is null, 'year', null),
                if(cells.effort is null, 'effort', null),
                if(cells.has_id, null, 'haul_id'),
                if(analyses.uses_trips and not cells.has_trip, 'trip', null),
                if(analyses.uses_positions and cells.covariate_gaps & {{ position_gap() }} > 0, 'position', null)
            ] || list_transform(
                list_intersect(analyses.needed_factors, input_factors.positions),
                lambda place: if(cells.levels[place] is null, 'factor_' || place, null)
            ) || list_transform(
                analyses.needed_covariates,
                lambda place: if(cells.covariate_gaps >> (place - 1) & 1 = 1, 'covariate_' || place, null)
            ),
            lambda field: field is not null
        ) as missing_fields
    from {{ source('study', 'analyses') }} as analyses
    inner join {{ ref('int_base_cells') }} as cells on cells.input = 'hauls' or analyses.uses_fleet
    inner join input_factors on cells.input = input_factors.input
    where analyses.kind != 'derived'
)

select
    analysis,
    input,
    cell_id,
    year,
    case
        when is_filtered then 'filtered'
        when len(missing_fields) = 0 then 'used'
        -- A model gives a logbook row that lacks a position or a covariate those of like effort.
        when
            input = 'fleet' and {{ study_has("incomplete_rows = 'exclude'") }}
            and list_bool_and(list_transform(missing_fields, lambda field: field similar to 'position|covariate_.*'))
            then 'used'
        else 'incomplete'
    end as status,
    if(is_filtered, null, missing_fields) as missing_fields,
    if(status = 'used', dense_rank() over (partition by analysis, status order by levels), null)::integer as stratum_id,
    if(status = 'used', levels, null) as levels,
    row_count,
    effort,
    effort_squares,
    effort_variance,
    fleet_hauls,
    year_multiplier,
    year_multiplier_se
from pairs
