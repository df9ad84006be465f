select {{ described_columns() }} from {{ ref('fit_models') }}
where result = 'influence'
order by analysis, species, disposition, place
