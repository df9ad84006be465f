select {{ described_columns() }} from {{ ref('fit_indices') }}
where result = 'proportion'
order by analysis, species, disposition, grouped_by, factor, year, level
