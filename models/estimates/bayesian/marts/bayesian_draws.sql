select {{ described_columns() }} from {{ ref('fit_bayesian') }}
where result = 'draws'
order by analysis, series_id, year, chain, draw
