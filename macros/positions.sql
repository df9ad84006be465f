{# Whether the hauls, the fleet or the grid has a position. Only then are there columns `north` and `east`. #}
{% macro study_has_positions() %}
    {{ return(study_has('has_positions') == 'true') }}
{% endmacro %}

{# The bit of `covariate_gaps` for a missing position. It comes after those of the 30 covariates. #}
{% macro position_gap() -%}
    {{ 2 ** 30 }}
{%- endmacro %}

{#
    Whether a raw row's position can be used. Ships do fish at 0/0, so the checks judge that by its neighbours. No place
    is more km from a projection's origin than the Earth is round, plus its false easting or northing.
#}
{% macro is_a_position(rows) -%}
    {%- if study_has('is_degrees') == 'true' -%}
    ({{ rows }}.north between -90 and 90 and {{ rows }}.east between -180 and 360)
    {%- else -%}
    (abs({{ rows }}.north) <= 70000 and abs({{ rows }}.east) <= 70000)
    {%- endif -%}
{%- endmacro %}

{# The centre of the cell that a coordinate is in. The nudge keeps 0.3 out of the cell that ends at 0.3. #}
{% macro cell_centre(value, origin, size) -%}
    ({{ origin }} + (floor(({{ value }} - {{ origin }}) / {{ size }} + 1e-9) + 0.5) * {{ size }})
{%- endmacro %}

{#
    `map_north` and `map_east`, the centre of a staged row's map cell, each followed by a comma. The query must
    cross join `int_map_frame` as `frame`. `MapFrame.centres` is the same rule in Python.
#}
{% macro map_cell(rows, wanted='true') -%}
    {%- set north = cell_centre(rows ~ '.north', 'frame.north_origin', 'frame.cell_size') %}
    {%- set east = cell_centre(rows ~ '.east', 'frame.east_origin', 'frame.cell_size') %}
    if({{ wanted }}, round({{ north }}, 8) + 0, null) as map_north,
    if({{ wanted }}, round({{ east }} - if(frame.is_degrees, 360 * floor(({{ east }} + 180 + 1e-9) / 360), 0), 8) + 0, null)
        as map_east,
{%- endmacro %}

{# A staged row's position and map cell, each followed by a comma. NULL for an analysis that does not use them. #}
{% macro needed_position(rows, wanted) -%}
    {%- if study_has_positions() %}
    if({{ wanted }}, {{ rows }}.north, null) as north,
    if({{ wanted }}, {{ rows }}.east, null) as east,
    {{ map_cell(rows, wanted=wanted) }}
    {%- endif %}
{%- endmacro %}

{# Each analysis that predicts the grid, with the grid's rows that its `where` keeps and all of their `levels`. #}
{% macro analysis_grids() -%}
    select analyses.analysis, analyses.needed_factors, analyses.needed_covariates, analyses.uses_positions, grid.*
    from (select *, [{{ factor_fields(study_factors()) }}]::varchar[] as levels from {{ ref('stg_grid') }}) as grid
    inner join {{ source('study', 'analyses') }} as analyses on analyses.uses_grid
    anti join {{ source('study', 'filters') }} as filters
        on analyses.analysis = filters.analysis and not list_contains(filters.levels, grid.levels[filters.position])
{%- endmacro %}
