{# Whether an analysis that meets the condition has trips or vessels as its clusters. #}
{% macro study_has_clusters(condition) -%}
    {{- study_has('exists (from ' ~ source('study', 'analyses') ~ " where clusters != 'haul' and " ~ condition ~ ')') -}}
{%- endmacro %}

{# Trip ids often start again each year. A vessel is the same in all. `hauls` is int_analysis_hauls. #}
{% macro cluster_id(hauls, analyses) -%}
    case {{ analyses }}.clusters
        when 'trip' then hash({{ hauls }}.trip, {{ hauls }}.year)
        when 'vessel' then hash({{ hauls }}.vessel_id)
        else hash({{ hauls }}.haul_number)
    end
{%- endmacro %}
