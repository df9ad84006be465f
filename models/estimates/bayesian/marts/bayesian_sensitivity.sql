select {{ described_columns() }} from {{ ref('fit_bayesian') }}
where result = 'sensitivity'
order by analysis, series_id, kind, scenario, year
