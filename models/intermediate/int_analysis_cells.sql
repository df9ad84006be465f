with cells as (select * from {{ ref('int_base_cells') }}),

analyses as (select * from {{ source('study', 'analyses') }}),

input_factors as (
    select
        input,
        coalesce(list(factor_position) filter (where factor_position is not null), []) as positions
    from {{ ref('stg_headers') }}
    group by input
),

pairs as (
    select
        analyses.* exclude (species),
        cells.*
    from analyses
    inner join cells on cells.input = 'hauls' or analyses.uses_fleet
    where analyses.kind != 'derived'
),

-- A missing level does not filter a cell out: it leaves the cell incomplete.
filtered_out as (
    select
        filters.analysis,
        cells.cell_id
    from {{ source('study', 'filters') }} as filters
    inner join cells on not list_contains(filters.levels, cells.levels[filters.position])
    union
    select
        analyses.analysis,
        cells.cell_id
    from analyses
    inner join cells on cells.input = 'hauls' and cells.year not between analyses.first_year and analyses.last_year
),

wanted as (
    select
        pairs.analysis,
        pairs.cell_id,
        pairs.input,
        list_filter(
            [
                if(pairs.year is null, 'year', null),
                if(pairs.effort is null, 'effort', null),
                if(pairs.has_id, null, 'haul_id'),
                if(pairs.uses_trips and not pairs.has_trip, 'trip', null),
                if(pairs.uses_positions and pairs.covariate_gaps & {{ position_gap() }} > 0, 'position', null)
            ] || list_transform(
                list_intersect(pairs.needed_factors, input_factors.positions),
                lambda place: if(pairs.levels[place] is null, 'factor_' || place, null)
            ) || list_transform(
                pairs.needed_covariates,
                lambda place: if(pairs.covariate_gaps >> (place - 1) & 1 = 1, 'covariate_' || place, null)
            ),
            lambda field: field is not null
        ) as missing_fields,
        {{ only_levels('pairs.levels', "if(pairs.input = 'hauls', pairs.cell_factors, pairs.strata)") }} as levels
    from pairs
    inner join input_factors on pairs.input = input_factors.input
    anti join filtered_out on pairs.analysis = filtered_out.analysis and pairs.cell_id = filtered_out.cell_id
),

-- A model gives a logbook row that lacks a position or a covariate those of like effort.
used as (
    select
        analysis,
        cell_id,
        levels,
        (dense_rank() over (partition by analysis order by levels))::integer as stratum_id
    from wanted
    where
        len(missing_fields) = 0
        or (
            input = 'fleet' and {{ study_has("incomplete_rows = 'exclude'") }}
            and list_bool_and(list_transform(missing_fields, lambda field: field similar to 'position|covariate_.*'))
        )
)

select
    pairs.analysis,
    pairs.input,
    pairs.cell_id,
    pairs.year,
    case
        when wanted.cell_id is null then 'filtered'
        when used.cell_id is null then 'incomplete'
        else 'used'
    end as status,
    wanted.missing_fields,
    used.stratum_id,
    used.levels,
    pairs.row_count,
    pairs.effort,
    pairs.effort_squares,
    pairs.effort_variance,
    pairs.fleet_hauls
from pairs
left join wanted on pairs.analysis = wanted.analysis and pairs.cell_id = wanted.cell_id
left join used on pairs.analysis = used.analysis and pairs.cell_id = used.cell_id
