{# Text with single plain spaces and no invisible marks, and a whole number without its `.0`. #}
{% macro tidy_name(text) -%}
    regexp_replace(
        trim(regexp_replace(
            nfc_normalize(regexp_replace({{ text }}, '[\x{ad}\x{200b}\x{200e}\x{200f}\x{2060}\x{feff}]', '', 'g')),
            '[\s\pZ]+', ' ', 'g'
        )),
        '^(-?\d+)(\.0+|,00?)$', '\1'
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

{# A trip or vessel, merged as names are, column by column. Most need only their case changed, which is far quicker. #}
{% macro trip_or_vessel_key(id) -%}
    if(
        regexp_matches({{ id }}, '[^ -~]|  |,|\.0'),
        array_to_string(list_transform(string_split({{ id }}, ' / '), lambda part: {{ name_key('part') }}), ' / '),
        lower({{ id }})
    )
{%- endmacro %}

{# Full-width letters, digits and signs as their ASCII selves. #}
{% macro narrowed(text) -%}
    if(
        regexp_matches({{ text }}, '[\x{ff01}-\x{ff5e}]'),
        array_to_string(list_transform(
            string_split({{ text }}, ''),
            lambda letter: if(unicode(letter) between 65281 and 65374, chr(unicode(letter) - 65248), letter)
        ), ''),
        {{ text }}
    )
{%- endmacro %}

{#
    A name without its width, accents, leading zeros, spaces and punctuation. A `~` marks a minus sign and the end
    of each number, because -5 is not 5, and 1-11 is not 11-1.
#}
{% macro bare_name(text) -%}
    regexp_replace(
        regexp_replace(
            regexp_replace(lower(strip_accents({{ narrowed(text) }})), '^0+(\d)', '\1'), '^-(\d+)|(\d+)', '\2~\1', 'g'
        ),
        '[\pP ]', '', 'g'
    )
{%- endmacro %}

{# An id without the case, leading zeros, spaces and punctuation in which two files may differ. #}
{% macro bare_id(id) -%}
    regexp_replace({{ bare_name(id_key(id)) }}, '(^|\D)0+(\d)', '\1\2', 'g')
{%- endmacro %}

{# The fields of an input in which some spelling is not its own name. The others need no join to stg_names. #}
{% macro renamed_fields(input) %}
    {% set names = ref('stg_names') %}
    {% if not is_built('staging', 'stg_names') %}{{ return([]) }}{% endif %}
    {% set query = "select coalesce(to_json(list(distinct {'input': input, 'field': field}))::varchar, '[]') from " %}
    {% set renamed = fromjson(ask_once(query ~ names ~ ' where name is distinct from spelling')) or [] %}
    {{ return(renamed | selectattr('input', 'eq', input) | map(attribute='field') | sort) }}
{% endmacro %}

{# The name that a field's spelling stands for. Use with `join_names`. #}
{% macro name_of(field, spelling, renamed) -%}
    {{ field ~ '_names.name' if field in renamed else spelling }}
{%- endmacro %}

{% macro join_names(input, renamed) -%}
    {%- for field in renamed %}
    left join {{ ref('stg_names') }} as {{ field }}_names
        on {{ field }}_names.input = '{{ input }}' and {{ field }}_names.field = '{{ field }}'
        and {{ input }}.{{ field }}{{ '_text' if field.startswith('factor_') }} = {{ field }}_names.spelling
    {%- endfor %}
{%- endmacro %}

{# These give NULL for a value that `stg_odd_values` reports, so that later SQL can run and report more. #}
{% macro valid_year(year) -%}
    case when {{ year }} between 1 and 2199 and {{ year }} = floor({{ year }}) then {{ year }}::integer end
{%- endmacro %}

{% macro valid_amount(amount) -%}
    case when {{ amount }} between 0 and 1e18 then {{ amount }} end
{%- endmacro %}
