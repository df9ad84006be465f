select {{ described_columns() }} from {{ ref('checked_figures') }}
where result = 'figure'
order by analysis, species, disposition, year
