{# A condition on the study's settings, as a constant, so that DuckDB skips work that it rules out. #}
{% macro study_has(condition) -%}
    {%- set settings = source('study', 'settings') -%}
    {%- if is_built('study', 'settings') -%}
        {#- Most conditions are one column, and one query answers all of those. -#}
        {%- set columns = fromjson(ask_once("select coalesce(min(to_json(entry)::varchar), '{}')" ~ ' from (select * exclude (definition) from ' ~ settings ~ ') as entry')) -%}
        {%- set holds = columns[condition] if condition in columns else ask_once('select count(*) from ' ~ settings ~ ' where ' ~ condition) -%}
    {%- endif -%}
    {{- 'true' if holds else 'false' -}}
{%- endmacro %}

{% macro study_has_family(family) -%}
    {{- study_has("exists (from " ~ source('study', 'analyses') ~ " where family = '" ~ family ~ "')") -}}
{%- endmacro %}

{% macro study_has_sums() -%}
    {{- study_has('mortality_factor is not null or exists (from ' ~ source('study', 'periods') ~ ')') -}}
{%- endmacro %}

{# False while dbt parses, and where a project is compiled before its first build. #}
{% macro is_built(schema, table) %}
    {% set query = "select any_value(1) from duckdb_tables() where schema_name = '" ~ schema ~ "' and table_name = '" ~ table ~ "'" %}
    {{ return(execute and ask_once(query) is not none) }}
{% endmacro %}

{#
    The one value of a query of tables that this run will not change again. `graph` is the only object that all nodes
    share, so it keeps the answers. A NULL is not kept.
#}
{% macro ask_once(query) %}
    {% set answers = graph.setdefault('answers ' ~ invocation_id, {}) %}
    {% if answers.get(query) is none %}{% do answers.update({query: run_query(query).rows[0][0]}) %}{% endif %}
    {{ return(answers[query]) }}
{% endmacro %}

{# The rows of one of the study's tables, in order, or none before it is built. #}
{% macro rows_by_position(relation, table) %}
    {% if not is_built('study', table) %}
        {{ return([]) }}
    {% endif %}
    {% set query = "select coalesce(to_json(list(entry order by position))::varchar, '[]') from " ~ relation ~ ' as entry' %}
    {{ return(fromjson(ask_once(query)) or []) }}
{% endmacro %}
