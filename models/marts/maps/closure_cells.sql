{{ config(meta={'only_with': 'model_maps'}) }}

with analyses as (
    select
        analysis,
        coalesce(keys ->> 'closure_by', list_filter(keys ->> '$.space_by[*]', lambda name: name != 'year')[1]) as factor
    from {{ source('study', 'analyses') }}
)

select
    analysis,
    cells.species,
    cells.disposition,
    cells.place + 1 as rank,
    {{ position_columns() }},
    analyses.factor,
    cells.level as season,
    cells.rate,
    cells.effort_share,
    cells.bycatch_share,
    cells.observed_hauls
from ({{ method_results('space', 'closure_cell') }}) as cells
inner join analyses using (analysis)
order by analysis, cells.species, cells.disposition, rank
