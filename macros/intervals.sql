{#
    The 97.5% point of Student's t, or 1.96 where `freedom` is NULL. The degrees of freedom are rounded down.
    Beyond the table, the Cornish-Fisher series is within 0.0001.
#}
{% macro t_point(freedom) -%}
    {%- set whole = 'greatest(1, floor(' ~ freedom ~ ' + 1e-6))' -%}
    case
        when {{ freedom }} is null then 1.96
        when {{ whole }} <= 7
            then [12.706205, 4.302653, 3.182446, 2.776445, 2.570582, 2.446912, 2.364624][{{ whole }}::integer]
        else 1.959964 + (2.372271 + (2.822499 + (2.555850 + 1.589534 / {{ whole }}) / {{ whole }}) / {{ whole }}) / {{ whole }}
    end::double
{%- endmacro %}
