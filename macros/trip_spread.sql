{#
    The standard error of a mean over animals, with trips as the sampling unit (the ratio estimator's).
    It aggregates rows of one trip each: `count` animals with this `mean`, in a group whose mean is `overall`.
#}
{% macro trip_se(count, mean, overall) -%}
    sqrt(sum(({{ count }} * ({{ mean }} - {{ overall }})) ^ 2) * count(*) / nullif(count(*) - 1, 0))
    / sum({{ count }})
{%- endmacro %}

{# The sample variance over animals, from the same rows and each trip's own (population) `variance`. #}
{% macro animal_variance(count, mean, variance, overall) -%}
    sum({{ count }} * ({{ variance }} + ({{ mean }} - {{ overall }}) ^ 2)) / nullif(sum({{ count }}) - 1, 0)
{%- endmacro %}
