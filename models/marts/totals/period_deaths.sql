with totals as (
    select
        * replace ({{ doubts_as_text('doubts') }} as doubts),
        se / nullif(estimate, 0) as cv,
        estimate / years_estimated as annual_mean,
        se / years_estimated as annual_mean_se,
        left_out as dispositions_left_out
    from {{ ref('est_totals') }}
    left join {{ ref('fit_totals') }} using (total_id)
    where limit_name is null and period is not null
)

select {{ described_columns() }} from totals
order by analysis, species, first_year, period
