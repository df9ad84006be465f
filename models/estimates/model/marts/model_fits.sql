select {{ described_columns() }} from {{ ref('fit_models') }}
where result = 'fit'
order by analysis, species, disposition, place
