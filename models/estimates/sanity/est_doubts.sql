with analyses as (select * from {{ source('study', 'analyses') }}),

checked as (select * from {{ ref('fit_sanity') }} where result = 'figure'),

warnings as (
    select * from (
        select * from {{ ref('input_findings') }}
        union all by name
        {{ findings_of_methods() }}
        union all by name
        select * from {{ ref('check_counted_catch') }}
    )
    where
        severity = 'warning' and "check" != 'partial_year'
        and (len(years) > 0 or list_contains({{ graver_checks() }}, "check"))
),

logbooks as (
    select file from {{ ref('stg_headers') }}
    group by file
    having bool_and(input = 'fleet')
),

cells as (select * from {{ ref('int_analysis_cells') }} where status != 'filtered'),

-- A row with no year may belong to any, and one with no effort counts as a row.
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
    from {{ ref('partial_years') }}
    group by year
),

of_fitted as (
    select
        analysis,
        species,
        disposition,
        year,
        unnest(doubts) as "check"
    from checked
    union
    select
        checked.analysis,
        checked.species,
        checked.disposition,
        checked.year,
        warnings."check"
    from checked
    inner join {{ ref('int_series') }} as series
        on checked.analysis = series.analysis and checked.series_id = series.series_id
    inner join warnings
        on
            coalesce(checked.analysis = warnings.analysis, true)
            -- A fault in the input of a species is in its groups too.
            and (
                coalesce(checked.species = warnings.species, true)
                or (warnings.analysis is null and list_contains(series.members, warnings.species))
            )
            and coalesce(checked.disposition = warnings.disposition, true)
            and (coalesce(len(warnings.years), 0) = 0 or list_contains(warnings.years, checked.year))
    inner join analyses on checked.analysis = analyses.analysis
    where analyses.uses_fleet or not exists (select 1 from logbooks where logbooks.file = warnings.file)
    union
    select
        checked.analysis,
        checked.species,
        checked.disposition,
        checked.year,
        left_out."check"
    from checked
    inner join left_out on checked.analysis = left_out.analysis and coalesce(checked.year = left_out.year, true)
    union
    select
        analysis,
        checked.species,
        checked.disposition,
        year,
        'hauls_left_out' as "check"
    from checked
    inner join lost_catch using (analysis, series_id, year)
    where lost_catch.share_of_hauls > 0.25 or abs(lost_catch.change_of_rate - 1) > 0.15
    union
    select
        analysis,
        checked.species,
        checked.disposition,
        year,
        if(partial_years.in_fleet or analyses.kind = 'index', 'partial_year', 'partly_observed_year') as "check"
    from checked
    inner join analyses using (analysis)
    inner join partial_years using (year)
    where partial_years.in_hauls or analyses.kind != 'index'
),

own as (
    select
        analyses.analysis,
        of_fitted.* exclude (analysis)
    from of_fitted
    inner join analyses on of_fitted.analysis = coalesce(analyses.scaled_from, analyses.analysis)
),

replacements as (select * from {{ ref('est_replacements') }}),

-- A replaced year has the doubts of its sources, and none of its own.
doubts as (
    select * from own
    anti join replacements using (analysis, species, disposition, year)
    union
    select
        analysis,
        species,
        disposition,
        replacements.year,
        own."check"
    from replacements
    inner join own using (analysis, species, disposition)
    where list_contains(replacements.years_used, own.year)
)

select
    analysis,
    species,
    disposition,
    year,
    list("check" order by list_position({{ figure_checks() }} || {{ graver_checks() }}, "check"), "check") as doubts
from doubts
group by all
