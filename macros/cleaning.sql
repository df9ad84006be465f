{# Text with single spaces, and a whole number without its `.0`. #}
{% macro tidy_name(text) -%}
    regexp_replace(
        trim(regexp_replace(nfc_normalize({{ text }}), '[\s\x{a0}]+', ' ', 'g')), '^(-?\d+)(\.0+|,00?)$', '\1'
    )
{%- endmacro %}

{# Spellings with the same key are one name. #}
{% macro name_key(text) -%}
    regexp_replace(lower({{ tidy_name(text) }}), '^(-?\d+),(\d\d?)$', '\1.\2')
{%- endmacro %}

{# Ids keep their leading zeros, but lose letter case and the `.0` that an export adds to a whole number. #}
{% macro id_key(id) -%}
    lower(if(
        contains({{ id }}, '.0'),
        array_to_string(
            list_transform(string_split({{ id }}, ' / '), lambda part: regexp_replace(part, '^(\d+)\.0+$', '\1')),
            ' / '
        ),
        {{ id }}
    ))
{%- endmacro %}

{# Joins a spelling to its name. #}
{% macro join_names(alias, input, field, spelling) -%}
    left join {{ ref('stg_names') }} as {{ alias }}
        on {{ alias }}.input = '{{ input }}' and {{ alias }}.field = '{{ field }}'
        and {{ spelling }} = {{ alias }}.spelling
{%- endmacro %}

{# These give NULL for a value that `stg_odd_values` reports, so that later SQL can run and report more. #}
{% macro valid_year(year) -%}
    case when {{ year }} between 1 and 2199 and {{ year }} = floor({{ year }}) then {{ year }}::integer end
{%- endmacro %}

{% macro valid_amount(amount) -%}
    case when {{ amount }} between 0 and 1e18 then {{ amount }} end
{%- endmacro %}
