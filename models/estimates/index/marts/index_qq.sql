select {{ described_columns() }} from {{ ref('fit_indices') }}
where result = 'qq'
order by analysis, species, disposition, part, probability
