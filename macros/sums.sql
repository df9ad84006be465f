{#
    Σ (a·y − b·w)² over the hauls that `sums` describes. For a ratio, y is a haul's catch and w its effort;
    otherwise y is its rate and w is 1.
#}
{% macro residual_squares(sums, is_ratio, a, b) -%}
    {%- set s = sums ~ '.' -%}
    greatest(0, case
        when {{ is_ratio }} then
            {{ a }} ^ 2 * {{ s }}ss_catch - 2 * {{ a }} * {{ b }} * {{ s }}sp_catch_effort
            + {{ b }} ^ 2 * {{ s }}ss_effort
            + coalesce({{ s }}positive_hauls * ({{ a }} * {{ s }}mean_catch - {{ b }} * {{ s }}mean_effort) ^ 2, 0)
            + if({{ s }}hauls = {{ s }}positive_hauls, 0, {{ b }} ^ 2 * (
                {{ s }}effort_squares - {{ s }}ss_effort - coalesce({{ s }}positive_hauls * {{ s }}mean_effort ^ 2, 0)
            ))
        else
            {{ a }} ^ 2 * {{ s }}ss_rate
            + coalesce({{ s }}positive_hauls * ({{ a }} * {{ s }}mean_rate - {{ b }}) ^ 2, 0)
            + ({{ s }}hauls - {{ s }}positive_hauls) * {{ b }} ^ 2
    end)
{%- endmacro %}
