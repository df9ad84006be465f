-- Every stratum is a sum of these. Rows that lack an effort, id, trip, position or covariate form cells of their own.
{% set factors = study_factors() %}

with cells as (
    select
        'hauls' as input,
        cell_id,
        year,
        [{{ factor_fields(factors) }}]::varchar[] as levels,
        {{ covariate_gaps() }}
        has_id,
        has_trip,
        effort is null as is_blank,
        count(*) as row_count,
        sum(effort) as effort,
        sum(effort * effort) as effort_squares
    from {{ ref('stg_hauls') }}
    group by cell_id, year, {{ factor_fields(factors) }} {{ covariate_gaps() }} has_id, has_trip, is_blank
    union all by name
    select
        'fleet' as input,
        cell_id,
        year,
        [{{ factor_fields(factors) }}]::varchar[] as levels,
        {{ covariate_gaps() }}
        true as has_id,
        true as has_trip,
        is_blank,
        sum(row_count)::bigint as row_count,
        sum(effort) as effort,
        coalesce(sum(effort_variance), 0) as effort_variance,
        if(count(fleet_hauls) = count(*), sum(fleet_hauls), null) as fleet_hauls
    from {{ ref('int_fleet_classes') }}
    group by all
),

-- Effort is filled stratum by stratum, whatever covariates the rows lack.
fleet_strata as (
    select
        year,
        levels,
        is_blank,
        sum(row_count) as row_count,
        sum(effort) as effort,
        sum(effort_variance) as effort_variance
    from cells
    where input = 'fleet'
    group by all
),

-- A stratum that is blank all year takes the mean of the nearby years' totals. A blank among known rows is
-- one trip of many, so it takes the mean of the nearby years' rows.
gaps as (
    select
        blank.year,
        blank.levels,
        blank.row_count,
        if(same_year.year is null, count(*), sum(nearby.row_count) / blank.row_count) as shares,
        sum(nearby.effort) / shares as effort,
        (sum(sqrt(nearby.effort_variance)) / count(*)) ^ 2 * count(*) / shares as effort_variance
    from fleet_strata as blank
    cross join {{ source('study', 'settings') }} as settings
    inner join fleet_strata as nearby
        on
            blank.levels = nearby.levels and not nearby.is_blank
            and abs(blank.year - nearby.year) between 1 and settings.fill_gaps
    left join fleet_strata as same_year
        on blank.levels = same_year.levels and blank.year = same_year.year and not same_year.is_blank
    where blank.is_blank
    group by blank.year, blank.levels, blank.row_count, same_year.year
),

-- A repeated year is an error. Taking its least multiplier keeps the join from multiplying rows.
multipliers as (select distinct on (year) * from {{ ref('stg_multiplier') }} order by multiplier)

select
    cells.input,
    cells.cell_id,
    cells.year,
    cells.levels,
    cells.has_id,
    cells.has_trip,
    {{ 'cells.covariate_gaps' if covariate_gaps() else 0 }} as covariate_gaps,
    cells.row_count,
    coalesce(cells.effort, gaps.effort * (cells.row_count / gaps.row_count)) as effort,
    cells.effort_squares,
    coalesce(gaps.effort_variance * (cells.row_count / gaps.row_count), cells.effort_variance) as effort_variance,
    cells.fleet_hauls,
    gaps.year is not null as is_filled,
    coalesce(multipliers.multiplier, 1) as year_multiplier,
    coalesce(multipliers.multiplier_se, 0) as year_multiplier_se
from cells
left join multipliers on cells.input = 'fleet' and cells.year = multipliers.year
left join gaps on cells.input = 'fleet' and cells.is_blank and cells.year = gaps.year and cells.levels = gaps.levels
