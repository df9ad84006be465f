select {{ described_columns() }} from {{ ref('fit_models') }}
where result = 'residual'
order by analysis, species, disposition, probability
