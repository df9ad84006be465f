{# A list of doubts as the marts give it, or NULL for none. #}
{% macro doubts_as_text(doubts) -%}
    nullif(array_to_string({{ doubts }}, ', '), '')
{%- endmacro %}

{# A list of doubts in words, or NULL for none. A partial year is left to its own words, unless `except` is none. #}
{% macro in_doubt(doubts, except='partial_year') -%}
    list_transform([list_sort(list_distinct({{ doubts }}))], lambda listed: 'the figure is in doubt (' || replace(
        {{ doubts_as_text("list_filter(listed, lambda doubt: doubt != '" ~ except ~ "')") }}, '_', ' '
    ) || ')')[1]
{%- endmacro %}
