{# Fails on each finding of the given severity. #}
{% test no_findings(model, level) %}
    select * from {{ model }} where severity = '{{ level }}'
{% endtest %}
