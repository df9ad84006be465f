{# Whether a table that this run has finished has a row that meets the condition, as a constant. #}
{% macro has_rows(table, condition='true') %}
    {% set query = 'select exists (from ' ~ table ~ ' where ' ~ condition ~ ')' %}
    {{ return(is_built(table.schema, table.identifier) and ask_once(query)) }}
{% endmacro %}

{# Whether some haul or trip of an input is on several rows. #}
{% macro has_later_rows(input) %}
    {{ return(has_rows(ref('stg_later_rows'), "input = '" ~ input ~ "'")) }}
{% endmacro %}

{# A join that keeps only the first row of each haul or trip. #}
{% macro only_first_rows(input) -%}
    {%- if has_later_rows(input) %}
    anti join {{ ref('stg_later_rows') }} as later_rows
        on later_rows.input = '{{ input }}' and {{ input }}.file = later_rows.file and {{ input }}.row = later_rows.row
    {%- endif %}
{%- endmacro %}

{# A fleet with no year has a copy of each row for every observed year. This keeps one, for counting rows. #}
{% macro is_first_copy() -%}
    (
        input != 'fleet' or not {{ study_has('fleet_is_undated') }}
        or year is not distinct from (select min(year) from {{ ref('int_base_cells') }})
    )
{%- endmacro %}
