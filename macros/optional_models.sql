{# Whether this run excludes the nodes with `only_with: FEATURE`, as the command does if a study lacks the feature. #}
{% macro is_left_out(feature) %}
    {{ return(execute and 'config.meta.only_with:' ~ feature in invocation_args_dict.get('exclude', [])) }}
{% endmacro %}

{# An empty table in place of each model that is left out, with the columns whose `data_type` its YAML gives. #}
{% macro create_left_out_models() -%}
    {%- for node in graph.get('nodes', {}).values() if is_left_out(node.config.meta.get('only_with')) %}
        {%- for column in node.get('columns', {}).values() if column.data_type %}
            {%- if loop.first %}
            create schema if not exists {{ node.schema }}; create table if not exists {{ node.relation_name }} (
            {%- endif %}
            "{{ column.name }}" {{ column.data_type }}{{ ');' if loop.last else ',' }}
        {%- endfor %}
    {%- endfor %}
{%- endmacro %}
