select * replace ({{ doubts_as_text('doubts') }} as doubts)
from (select {{ described_columns() }} from {{ ref('checked_figures') }} where result = 'index')
order by analysis, species, disposition, year
