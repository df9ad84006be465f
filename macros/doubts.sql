{# A list of doubts as the marts give it, or NULL for none. #}
{% macro doubts_as_text(doubts) -%}
    nullif(array_to_string({{ doubts }}, ', '), '')
{%- endmacro %}

{# A list of doubts in words, or NULL for none. `except` lists those that the caller gives words of their own. #}
{% macro in_doubt(doubts, except="['partial_year']") -%}
    list_transform([list_sort(list_distinct({{ doubts }}))], lambda listed: 'the figure is in doubt (' || replace(
        {{ doubts_as_text('list_filter(listed, lambda doubt: not list_contains(' ~ except ~ ', doubt))') }}, '_', ' '
    ) || ')')[1]
{%- endmacro %}
