select {{ described_columns() }} from {{ ref('fit_indices') }}
where result = 'residual'
order by analysis, species, disposition, part, factor, year, level
