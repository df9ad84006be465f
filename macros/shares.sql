{% macro study_shares_catch() -%}
    {{- study_has('exists (from ' ~ source('study', 'analyses') ~ ' where shares_unidentified)') -}}
{%- endmacro %}

{# A series' own catch. Where it has none, the difference would be a rounding error. #}
{% macro without_shared(catch, shared) -%}
    if({{ catch }} <= {{ shared }} * (1 + 1e-12), 0, {{ catch }} - coalesce({{ shared }}, 0))
{%- endmacro %}
