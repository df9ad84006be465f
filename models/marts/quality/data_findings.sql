with estimate_findings as (
    {{ findings_of(ref('est_results')) }}
    union all by name
    {{ findings_of(ref('checked_figures')) }}
    {% for check in ['check_totals', 'check_deaths_and_limits'] if not is_left_out('totals') %}
        union all by name
        select * from {{ ref(check) }}
    {% endfor %}
),

findings as (
    select * from {{ ref('input_findings') }}
    union all
    ({{ bounded_findings('estimate_findings') }})
)

select * exclude (years) from findings
order by {{ findings_order() }}
