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

left_out as (
    select
        analysis,
        year,
        if(input = 'hauls', 'hauls_left_out', 'effort_left_out') as "check"
    from cells
    where year is not null
    group by analysis, year, input
    having
        greatest(
            sum(if(status = 'incomplete', row_count, 0)) / sum(row_count),
            sum(if(status = 'incomplete', effort, 0)) / nullif(sum(effort), 0)
        ) > 0.25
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
    inner join warnings
        on
            coalesce(checked.analysis = warnings.analysis, true) and coalesce(checked.species = warnings.species, true)
            and coalesce(checked.disposition = warnings.disposition, true)
            and (coalesce(len(warnings.years), 0) = 0 or list_contains(warnings.years, checked.year))
    inner join analyses on checked.analysis = analyses.analysis
    where analyses.uses_fleet or not exists (select 1 from logbooks where logbooks.file = warnings.file)
    union
    select
        analysis,
        checked.species,
        checked.disposition,
        year,
        left_out."check"
    from checked
    inner join left_out using (analysis, year)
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
