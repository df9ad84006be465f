with analyses as (select * from {{ source('study', 'analyses') }}),

logbooks as (
    select file from {{ ref('stg_headers') }}
    group by file
    having bool_and(input = 'fleet')
),

-- What a partial year means for a figure depends on its analysis, so that is worked out below.
of_input as (
    select
        *,
        coalesce(file in (select logbooks.file from logbooks), false) as is_of_logbook
    from {{ ref('input_findings') }}
    where severity = 'warning' and "check" != 'partial_year'
),

cells as (select * from {{ ref('int_analysis_cells') }} where status != 'filtered'),

-- A row with no year may belong to any year. Rows are counted as well as effort, since some have no effort.
left_out as (
    select
        analysis,
        year,
        if(input = 'hauls', 'hauls_left_out', 'effort_left_out') as "check",
        sum(if(status = 'incomplete', row_count, 0))
        / if(year is null, sum(sum(row_count)) over whole, sum(row_count)) as share_of_rows,
        sum(if(status = 'incomplete', effort, 0))
        / nullif(if(year is null, sum(sum(effort)) over whole, sum(effort)), 0) as share_of_effort
    from cells
    group by analysis, year, input
    window whole as (partition by analysis, input)
    -- Lost effort lowers a total by as much, and lost hauls need not.
    qualify greatest(share_of_rows, share_of_effort) > if(input = 'hauls', 0.25, 0.05)
),

lost_rows as (
    select
        analysis,
        year,
        sum(if(status = 'incomplete', row_count, 0)) as lost,
        sum(row_count) as hauls
    from cells
    where input = 'hauls'
    group by all
),

-- A series also loses the hauls whose catch of it is unknown. What lost hauls caught shows if they are like the rest.
lost_catch as (
    select
        analysis,
        series_cells.series_id,
        year,
        (any_value(lost_rows.lost) + sum(if(cells.status = 'used', series_cells.unknown_hauls, 0)))
        / any_value(lost_rows.hauls) as share_of_hauls,
        sum(if(cells.status = 'used', series_cells.catch, 0)) / nullif(sum(series_cells.catch), 0)
        / nullif(1 - any_value(lost_rows.lost / lost_rows.hauls), 0) as change_of_rate
    from {{ ref('int_series_cells') }} as series_cells
    inner join cells on series_cells.cell_id = cells.cell_id
    inner join lost_rows using (analysis, year)
    group by all
),

partial_years as (
    select
        year,
        bool_or(input = 'fleet') as in_fleet,
        bool_or(input = 'hauls') as in_hauls
    from {{ ref('input_patterns') }}
    where result = 'partial_years'
    group by year
),

warnings as (
    select * from ({{ findings_of(ref('est_results')) }})
    where severity = 'warning'
    union all by name
    select * from of_input
    where not is_of_logbook
    union all by name
    select of_input.* replace (analyses.analysis as analysis) from of_input
    inner join analyses on analyses.uses_fleet and coalesce(of_input.analysis = analyses.analysis, true)
    where of_input.is_of_logbook
    union all by name
    select
        analysis,
        "check",
        if(year is null, (select list(distinct cells.year) from cells where cells.year is not null), [year]) as years
    from left_out
    union all by name
    select
        analysis,
        series.species,
        series.disposition,
        'hauls_left_out' as "check",
        list(lost_catch.year) as years
    from lost_catch
    inner join {{ ref('int_series') }} as series using (analysis, series_id)
    where lost_catch.share_of_hauls > 0.25 or abs(lost_catch.change_of_rate - 1) > 0.15
    group by all
    union all by name
    select
        analyses.analysis,
        if(partial_years.in_fleet or analyses.kind = 'index', 'partial_year', 'partly_observed_year') as "check",
        [partial_years.year] as years
    from analyses
    inner join partial_years on partial_years.in_hauls or analyses.kind != 'index'
)

select distinct
    "check",
    analysis,
    species,
    disposition,
    coalesce(years, []) as years
from warnings
