{# The series of each bycatch analysis, and of each that scales one, with the `origin` that has the hauls. #}
{% macro bycatch_series() -%}
    select
        analyses.analysis,
        series.species,
        series.disposition,
        series.analysis as origin,
        series.series_id,
        coalesce(analyses.scaled_by, 1) as scale,
        fitted.interval_kind
    from {{ source('study', 'analyses') }} as analyses
    inner join {{ source('study', 'analyses') }} as fitted
        on coalesce(analyses.scaled_from, analyses.analysis) = fitted.analysis
    inner join {{ ref('int_series') }} as series on fitted.analysis = series.analysis
    where fitted.uses_fleet and (analyses.species is null or list_contains(analyses.species, series.species))
{%- endmacro %}
