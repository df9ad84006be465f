{# The columns that the YAML describes for this model or a named one, in order, to pick them from a fit's results. #}
{% macro described_columns(name=none) -%}
    {{ (graph.nodes['model.bycatch.' ~ name] if name else model).columns | join(', ') if execute else '*' }}
{%- endmacro %}
