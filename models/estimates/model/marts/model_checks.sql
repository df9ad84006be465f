select {{ described_columns() }} from {{ ref('fit_models') }}
where result = 'test'
order by analysis, species, disposition, place
