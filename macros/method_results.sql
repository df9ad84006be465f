{# The rows of one result, from every method of a role, less those of the figures that are withheld. #}
{% macro method_results(role, result) -%}
    select returned.* from (
        {% for model in method_models(role) %}
            {{ 'union all by name' if not loop.first }}
            select * from {{ ref(model) }} where result = '{{ result }}'
        {% endfor %}
    ) as returned
    anti join (select * from {{ ref('checked_figures') }} where incoherence is not null) as withheld
        on
            returned.analysis = withheld.analysis and returned.series_id = withheld.series_id
            and coalesce(returned.year = withheld.year, true)
{%- endmacro %}
