{{ config(meta={'only_with': 'model_maps'}) }}

select {{ described_columns() }} from ({{ method_results('space', 'closure') }}) as points
order by analysis, species, disposition, effort_closed
