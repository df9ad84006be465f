with trials as (
    select * replace (if(isfinite(chi_square), chi_square, null) as chi_square) from {{ ref('fit_indices') }}
    where result = 'trial'
)

select {{ described_columns() }} from trials
order by analysis asc, species asc, disposition asc, part desc, step asc, deviance_per_df asc, aic asc, term asc
