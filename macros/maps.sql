{# A cell's centre, under the names that the marts promise. #}
{% macro position_columns(north='map_north', east='map_east') -%}
    {%- if study_has('not is_degrees') == 'true' -%}
        {{ east }} as x, {{ north }} as y
    {%- else -%}
        {{ north }} as latitude, {{ east }} as longitude
    {%- endif -%}
{%- endmacro %}

{# The same columns of a mart, as `map_north` and `map_east` again. #}
{% macro with_map_centre(relation) -%}
    select columns('latitude|^y$') as map_north, columns('longitude|^x$') as map_east, * from {{ relation }}
{%- endmacro %}
