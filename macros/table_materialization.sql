{#
    dbt's own table or view is built under a temporary name and then renamed, which costs more than most of this
    project's queries. Nobody reads the working database during a build, so both are built in place.
#}
{% materialization table, adapter='duckdb', supported_languages=['sql', 'python'] %}
    {% if pre_hooks %}{{ run_hooks(pre_hooks) }}{% endif %}
    {% if model.language == 'python' %}
        {% do adapter.execute('drop table if exists ' ~ this) %}
        {% call statement('main', language='python') -%}
            {{- duckdb__create_table_as(false, this, compiled_code, 'python', table_options='') }}
        {%- endcall %}
    {% else %}
        {% do create_in_place('table') %}
    {% endif %}
    {% if config.get('indexes') %}{% do create_indexes(this) %}{% endif %}
    {{ return(after_creating('table')) }}
{% endmaterialization %}

{% materialization view, adapter='duckdb' %}
    {% if pre_hooks %}{{ run_hooks(pre_hooks) }}{% endif %}
    {% do create_in_place('view') %}
    {{ return(after_creating('view')) }}
{% endmaterialization %}

{% macro create_in_place(kind) %}
    {% set response, _ = adapter.execute('create or replace ' ~ kind ~ ' ' ~ this ~ ' as (' ~ compiled_code ~ '\n)') %}
    {% do store_result('main', response) %}
{% endmacro %}

{% macro after_creating(kind) %}
    {% set relation = this.incorporate(type=kind) %}
    {% if post_hooks %}{{ run_hooks(post_hooks) }}{% endif %}
    {% if config.get('persist_docs') %}{% do persist_docs(relation, model) %}{% endif %}
    {{ return({'relations': [relation]}) }}
{% endmacro %}
