with totals as (
    select
        *,
        if(is_deaths, 'deaths', 'catch') as limit_of,
        array_to_string(counted, ', ') as dispositions,
        chance as chance_passed
    from {{ ref('est_totals') }}
    left join {{ ref('fit_totals') }} using (total_id)
    where limit_name is not null
)

select {{ described_columns() }} from totals
order by limit_name, analysis, year
