{#
    The fall in Poisson deviance when the hauls of `later` and the rest of those of `whole` each have their own mean.
    Both have the column n, their number of hauls, and the arguments are their sums of the amount that is tested.
#}
{% macro deviance_of_split(of_whole, of_later) -%}
    2 * (
        {%- for amount, hauls in [(of_later, 'later.n'), (of_whole ~ ' - ' ~ of_later, 'whole.n - later.n')] %}
        {{ '+' if not loop.first }} if({{ amount }} > 0, ({{ amount }}) * ln(({{ amount }}) / ({{ hauls }}) * whole.n / {{ of_whole }}), 0)
        {%- endfor %}
    )
{%- endmacro %}
