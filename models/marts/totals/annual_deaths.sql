with totals as (
    select
        * replace (
            coalesce(effort_share_estimated, 0) as effort_share_estimated, {{ doubts_as_text('doubts') }} as doubts
        ),
        se / nullif(estimate, 0) as cv,
        estimate - of_releases as dead_catch,
        of_releases as release_deaths,
        left_out as dispositions_left_out
    from {{ ref('est_totals') }}
    left join {{ ref('fit_totals') }} using (total_id)
    where limit_name is null and period is null
)

select {{ described_columns() }} from totals
order by analysis, species, year
