select {{ described_columns() }} from {{ ref('fit_indices') }}
where result = 'level'
order by analysis, species, disposition, factor, year, level
