{# The rows of one result, from every method of a role, less those of the figures that are not published. #}
{% macro method_results(role, result) -%}
    select returned.* from ({{ unchecked_results(role, result) }}) as returned
    anti join (select * from {{ ref('fit_sanity') }} where incoherence is not null) as withheld
        on
            returned.analysis = withheld.analysis and returned.series_id = withheld.series_id
            and coalesce(returned.year = withheld.year, true)
{%- endmacro %}

{% macro unchecked_results(role, result) -%}
    {% for model in method_models(role) %}
        {{ 'union all by name' if not loop.first }}
        select * from {{ ref(model) }} where result = '{{ result }}'
    {% endfor %}
{%- endmacro %}

{# The findings of every method's fit and checks. #}
{% macro findings_of_methods() -%}
    {% for fit in (method_models('bycatch') + method_models('index')) | unique %}
        {{ 'union all by name' if not loop.first }}
        {{ findings_of(ref(fit)) }}
    {% endfor %}
    {% for check in method_models('checks') %}
        union all by name
        select * from {{ ref(check) }}
    {% endfor %}
{%- endmacro %}
