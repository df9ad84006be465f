select {{ described_columns() }} from {{ ref('fit_bayesian') }}
where result = 'checks'
order by analysis, series_id, statistic, dataset nulls first
