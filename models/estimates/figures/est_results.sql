{{ config(materialized='view') }}

{% for fit in (method_models('bycatch') + method_models('index')) | unique %}
    {{ 'union all by name' if not loop.first }}
    select * from {{ ref(fit) }}
    where result in ('annual', 'stratum', 'index', 'finding')
{% endfor %}
