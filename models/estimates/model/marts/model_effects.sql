select {{ described_columns() }} from {{ ref('fit_models') }}
where result = 'effect'
order by analysis, species, disposition, place
