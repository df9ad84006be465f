select {{ described_columns() }} from {{ ref('fit_indices') }}
where result = 'step'
order by analysis, species, disposition, step, year
