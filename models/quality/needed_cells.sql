{{ config(materialized='view') }}

with unrecorded as (
    select
        analysis,
        year
    from (
        select
            analysis,
            count(*) over (partition by analysis) as all_series,
            unnest(unrecorded_years) as year
        from {{ ref('int_series') }}
    ) as series_years
    group by analysis, year, all_series
    having count(*) = all_series
)

select cells.* from {{ ref('int_analysis_cells') }} as cells
anti join unrecorded on cells.input = 'hauls' and cells.analysis = unrecorded.analysis and cells.year = unrecorded.year
where cells.status != 'filtered'
