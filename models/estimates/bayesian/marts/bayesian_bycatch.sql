select {{ described_columns() }} from {{ ref('fit_bayesian') }}
where result = 'annual'
order by analysis, series_id, year
