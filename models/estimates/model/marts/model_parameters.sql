select {{ described_columns() }} from {{ ref('fit_models') }}
where result = 'parameter'
order by analysis, species, disposition, place
