{# Hands the run to the plugin, which writes findings.csv and, if all passed, publishes. #}
{% macro finish_build(results) %}
    {% if execute and flags.WHICH in ('build', 'run') %}
        {% set statuses = {} %}
        {% for result in results %}
            {% do statuses.update({result.node.unique_id: (result.status.value, result.message)}) %}
        {% endfor %}
        {% set run = {'nodes': graph.nodes.values() | list, 'results': statuses} %}
        {% do adapter.store_relation('bycatch', none, [], '', '', run) %}
    {% endif %}
{% endmacro %}
