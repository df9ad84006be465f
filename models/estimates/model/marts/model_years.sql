select {{ described_columns() }} from {{ ref('fit_models') }}
where result = 'model_year'
order by analysis, species, disposition, year
