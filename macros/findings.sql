{# The findings that a Python model stacked among its results. #}
{% macro findings_of(model) -%}
    select columns('^finding_(.*)$') as "\1" from {{ model }} where result = 'finding'
{%- endmacro %}

{# The first rows of each kind in a CTE, the last of them standing for all that were not kept. #}
{% macro first_of_each(rows, kind, order='file, "row"') -%}
    select
        * exclude (place_in_kind, size_of_kind),
        if(place_in_kind = most.findings, size_of_kind - most.findings + 1, 1) as stands_for
    from (
        select
            *,
            row_number() over (partition by {{ kind }} order by {{ order }}) as place_in_kind,
            count(*) over (partition by {{ kind }}) as size_of_kind
        from {{ rows }}
    ), (select most_findings as findings from {{ source('study', 'software') }}) as most
    where place_in_kind <= most.findings
{%- endmacro %}

{#
    The columns of data_findings and `years`, from a CTE of findings. Each check keeps a bounded number, taken in turn
    from each file, column and analysis so that one bad column cannot hide another.
#}
{% macro bounded_findings(findings) -%}
    select
        severity, "check", file, "row"::bigint as "row", "column", left(value, 200) as value,
        left(regexp_replace(message, ' +', ' ', 'g'), 2000) as message, analysis, species,
        (sum(coalesce(stands_for, 1)) over (partition by severity, "check"))::bigint as occurrences, years
    from (
        select
            *,
            row_number() over (
                partition by severity, "check", file, "column", analysis order by "row" nulls first, species, message
            ) as turn
        from {{ findings }}
    )
    qualify
        row_number() over (partition by severity, "check" order by turn, file, "column", analysis, message)
        <= (select most_findings from {{ source('study', 'software') }})
    order by {{ findings_order() }}
{%- endmacro %}

{% macro findings_order() -%}
    list_position(['error', 'warning', 'note'], severity), "check", file, "row" nulls first, "column", analysis,
    species, message
{%- endmacro %}

{# One row a field of an input, with the file and the user's columns that a finding about it names. #}
{% macro columns_of_fields() -%}
    select input, field, min(file) as file, string_agg(header, ', ' order by header) as header
    from {{ ref('stg_headers') }}
    group by input, field
{%- endmacro %}

{# Each staged row of the hauls and the fleet, with its base cell. A wide logbook's row is in several. #}
{% macro rows_in_cells() -%}
    select 'hauls' as input, file, "row", cell_id, null as effort_column from {{ ref('stg_hauls') }}
    union all
    select 'fleet', file, "row", cell_id, effort_column from {{ ref('stg_fleet') }}
{%- endmacro %}

{# What a finding adds where it would be an error if an analysis used the row. #}
{% macro unless_used(is_used) -%}
    if({{ is_used }}, '', ' No analysis uses this row, so it does not stop the build.')
{%- endmacro %}

{% macro as_percent(share) -%}
    format('{:.3g}%', (100 * {{ share }})::double)
{%- endmacro %}

{# A number as a user would have typed it. #}
{% macro as_typed(number) -%}
    regexp_replace(({{ number }})::double::varchar, '\.0$', '')
{%- endmacro %}

{# The first few items of a list, as text. #}
{% macro first_few(items, most=8) -%}
    array_to_string(({{ items }})[:{{ most }}], ', ')
    || if(len({{ items }}) > {{ most }}, format(' and {} more', len({{ items }}) - {{ most }}), '')
{%- endmacro %}

{# A list of years as text, with each run shortened: 1998-2000, 2003. A lambda may hold no aggregate, so the list is handed in. #}
{% macro year_ranges(years) -%}
    list_transform([list_sort(list_distinct({{ years }}))], lambda listed: array_to_string(list_transform(
        list_zip(
            list_filter(listed, lambda one: not list_contains(listed, one - 1)),
            list_filter(listed, lambda one: not list_contains(listed, one + 1))
        ),
        lambda ends: if(ends[1] = ends[2], ends[1]::varchar, format('{}-{}', ends[1], ends[2]))
    ), ', '))[1]
{%- endmacro %}
