{{ config(meta={'only_with': 'model_maps'}) }}

select
    analysis,
    species,
    disposition,
    year,
    {{ position_columns('north', 'east') }},
    north_se,
    east_se
from ({{ method_results('space', 'gravity') }}) as centres
order by analysis, species, disposition, year
