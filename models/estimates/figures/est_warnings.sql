with cells as (select * from {{ ref('int_analysis_cells') }} where status != 'filtered'),

logbooks as (select file from {{ ref('stg_headers') }} group by file having bool_and(input = 'fleet')),

-- A row with no year may belong to any year. Rows are counted as well as effort, since some have no effort.
left_out as (
    select
        analysis,
        input,
        year,
        sum(if(status = 'incomplete', row_count, 0)) as lost_rows,
        if(year is null, sum(sum(row_count)) over whole, sum(row_count)) as all_rows,
        sum(if(status = 'incomplete', effort, 0))
        / nullif(if(year is null, sum(sum(effort)) over whole, sum(effort)), 0) as share_of_effort
    from cells
    group by analysis, year, input
    window whole as (partition by analysis, input)
),

-- A series also loses the hauls whose catch of it is unknown. What lost hauls caught shows if they are like the rest.
lost_catch as (
    select
        analysis,
        series_cells.series_id,
        year,
        (any_value(left_out.lost_rows) + sum(if(cells.status = 'used', series_cells.unknown_hauls, 0)))
        / any_value(left_out.all_rows) as share_of_hauls,
        sum(if(cells.status = 'used', series_cells.catch, 0)) / nullif(sum(series_cells.catch), 0)
        / nullif(1 - any_value(left_out.lost_rows / left_out.all_rows), 0) as change_of_rate
    from {{ ref('int_series_cells') }} as series_cells
    inner join cells on series_cells.cell_id = cells.cell_id
    inner join left_out using (analysis, input, year)
    group by all
),

warnings as (
    select * from ({{ findings_of(ref('est_results')) }})
    where severity = 'warning'
    union all by name
    -- A warning about a logbook bears only on the analyses that use the fleet.
    select findings.* replace (coalesce(findings.analysis, analyses.analysis) as analysis)
    from {{ ref('input_findings') }} as findings
    left join logbooks on findings.file = logbooks.file
    left join {{ source('study', 'analyses') }} as analyses
        on logbooks.file is not null and analyses.uses_fleet and coalesce(findings.analysis = analyses.analysis, true)
    where severity = 'warning' and (logbooks.file is null or analyses.uses_fleet)
    union all by name
    select
        analysis,
        if(input = 'hauls', 'hauls_left_out', 'effort_left_out') as "check",
        if(year is null, (select list(distinct cells.year) from cells where cells.year is not null), [year]) as years
    from left_out
    -- Lost effort lowers a total by as much, and lost hauls need not.
    where greatest(lost_rows / all_rows, share_of_effort) > if(input = 'hauls', 0.25, 0.05)
    union all by name
    select
        series.*,
        'hauls_left_out' as "check",
        [lost_catch.year] as years
    from lost_catch
    inner join {{ ref('int_series') }} as series using (analysis, series_id)
    where lost_catch.share_of_hauls > 0.25 or abs(lost_catch.change_of_rate - 1) > 0.15
)

select distinct
    "check",
    analysis,
    species,
    disposition,
    coalesce(years, []) as years
from warnings
