select * replace ({{ doubts_as_text('doubts') }} as doubts) from {{ ref('est_annual') }}
order by analysis, species, disposition, year
