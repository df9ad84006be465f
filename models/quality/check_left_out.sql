-- What was left out for a missing value, analysis by analysis, and analyses that are left with no hauls.

with cells as (select * from {{ ref('int_analysis_cells') }}),

headers as (select * from {{ ref('stg_headers') }}),

series as (select * from {{ ref('int_series') }}),

series_cells as (select * from {{ ref('int_series_cells') }}),

odd_values as (select * from {{ ref('stg_odd_values') }}),

analyses as (select * from {{ source('study', 'analyses') }} where method != 'scaled'),

files as (
    select
        input,
        min(file) as file
    from headers
    group by input
),

totals as (
    select
        analysis,
        input,
        sum(row_count) as row_count,
        sum(if(status = 'incomplete', row_count, 0)) as left_out,
        list_distinct(flatten(list(missing_fields))) as fields
    from cells
    where status != 'filtered'
    group by all
),

rows_left_out as (
    select
        totals.analysis,
        min(headers.file) as file,
        string_agg(distinct headers.header, ', ' order by headers.header) as "column",
        totals.left_out::varchar as value,
        format(
            '{:,} of {:,} {} are left out of {} for a missing or zero value.{} Fill the values in to use them.',
            totals.left_out::bigint, totals.row_count::bigint, if(totals.input = 'hauls', 'hauls', 'fleet rows'),
            totals.analysis, if(totals.input = 'fleet', ' Their effort is in no estimate, so totals are too low.', '')
        ) as message
    from totals
    left join headers on totals.input = headers.input and list_contains(totals.fields, headers.field)
    where totals.left_out > 0
    group by totals.analysis, totals.input, totals.left_out, totals.row_count
),

unknown_catch as (
    select
        series.analysis,
        series.species,
        (select files.file from files where files.input = 'catch') as file,
        sum(series_cells.unknown_hauls)::varchar as value,
        format(
            '{:,} hauls are left out of {} for {} ({}), because an amount or disposition is missing, and that '
            || 'is not a zero. If they had catch the estimate is too low: fill the values in.',
            sum(series_cells.unknown_hauls)::bigint, series.analysis, series.species, series.disposition
        ) as message
    from series_cells
    inner join cells on series_cells.cell_id = cells.cell_id and cells.status = 'used'
    inner join series on cells.analysis = series.analysis and series_cells.series_id = series.series_id
    where series_cells.unknown_hauls > 0 and not list_contains(series.unrecorded_years, cells.year)
    group by series.analysis, series.species, series.disposition
),

unplaced_records as (
    select
        file,
        min("row") as "row",
        header as "column",
        count(*)::varchar as value,
        format('{:,} rows with no usable value in this column are in no result. Fill it in to use them.', count(*))
            as message
    from odd_values
    where
        problem in ('blank', 'zero')
        and ((input = 'sizes' and field != 'sex') or (input = 'catch' and field in ('haul_id', 'species')))
    group by file, header
),

left_out as (
    select * from rows_left_out
    union all by name
    select * from unknown_catch
    union all by name
    select * from unplaced_records
)

select
    'warning' as severity,
    'rows_left_out' as "check",
    *
from left_out
where {{ study_has("incomplete_rows = 'exclude'") }}
union all by name
select
    'warning' as severity,
    if(files.input = 'hauls', 'no_hauls', 'no_fleet_effort') as "check",
    files.file,
    analyses.analysis,
    format(
        '{} uses no row of this file, so it estimates no bycatch. Check its `where` and `rate_years`.',
        analyses.analysis
    ) as message
from analyses
inner join files on files.input = 'hauls' or (files.input = 'fleet' and analyses.uses_fleet)
anti join totals
    on analyses.analysis = totals.analysis and files.input = totals.input and totals.row_count > totals.left_out
