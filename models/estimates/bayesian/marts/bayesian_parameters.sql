select {{ described_columns() }} from {{ ref('fit_bayesian') }}
where result = 'parameters'
order by analysis, series_id, position
