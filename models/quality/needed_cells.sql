{{ config(materialized='view') }}

with series as (select * from {{ ref('int_series') }}),

-- The years in which none of an analysis's series was recorded.
unrecorded as (
    select
        series.analysis,
        years.year
    from series, unnest(series.unrecorded_years) as years (year)
    group by all
    having count(*) = (select count(*) from series as others where others.analysis = series.analysis)
)

select cells.* from {{ ref('int_analysis_cells') }} as cells
anti join unrecorded on cells.input = 'hauls' and cells.analysis = unrecorded.analysis and cells.year = unrecorded.year
where cells.status != 'filtered'
