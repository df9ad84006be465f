select {{ described_columns() }} from {{ ref('fit_sanity') }}
where result = 'figure'
order by analysis, species, disposition, year
