{# The study's covariates, in order: position, covariate and is_log. #}
{% macro study_covariates() %}
    {{ return(rows_by_position(source('study', 'covariates'), 'covariates')) }}
{% endmacro %}

{#
    A raw row's covariates and position, NULL where unusable, and `covariate_gaps`, with a bit for each that is NULL.
    A study with neither has none of these columns.
#}
{% macro covariate_values(rows) -%}
    {%- set covariates = study_covariates() %}
    {%- for covariate in covariates %}
        {%- set value = rows ~ '.covariate_' ~ covariate.position %}
        case when {{ value }} between {{ '1e-18' if covariate.is_log else '-1e18' }} and 1e18 then {{ value }} end
            as value_{{ covariate.position }},
    {%- endfor %}
    {%- if study_has_positions() %}
        {#- Rounding makes 190.1 and -169.9 one longitude. #}
        {%- set east = rows ~ '.east' %}
        {%- set wrapped = east ~ ' - if(' ~ east ~ ' >= 180 and ' ~ study_has('is_degrees') ~ ', 360, 0)' %}
        case when {{ is_a_position(rows) }} then round({{ rows }}.north, 9) + 0 end as north,
        case when {{ is_a_position(rows) }} then round({{ wrapped }}, 9) + 0 end as east,
    {%- endif %}
    {%- for covariate in covariates %}
        if(value_{{ covariate.position }} is null, {{ 2 ** loop.index0 }}, 0) +
    {%- endfor %}
    {%- if study_has_positions() %}
        if({{ is_a_position(rows) }}, 0, {{ position_gap() }}) as covariate_gaps,
    {%- elif covariates %}
        0 as covariate_gaps,
    {%- endif %}
{%- endmacro %}

{# The column that keeps rows with different gaps in different base cells, followed by a comma. #}
{% macro covariate_gaps() -%}
    {{ 'covariate_gaps,' if study_covariates() or study_has_positions() }}
{%- endmacro %}

{# The covariates as an analysis fits them, each followed by a comma. Those that it does not need are NULL. #}
{% macro needed_covariates(rows, needed) -%}
    {%- for covariate in study_covariates() %}
        if(
            list_contains({{ needed }}, {{ covariate.position }}),
            {{ 'ln' if covariate.is_log }}({{ rows }}.value_{{ covariate.position }}), null
        ) as value_{{ covariate.position }},
    {%- endfor %}
{%- endmacro %}
