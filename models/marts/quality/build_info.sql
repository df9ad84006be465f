with files as (
    select
        'study' as input,
        file,
        sha256
    from {{ ref('study_file') }}
    where result = 'study'
    union all by name
    select
        input,
        file,
        sha256,
        row_count
    from {{ ref('input_files') }}
    where result in ('file', 'consulted')
)

select
    files.*,
    software.project_version,
    software.format_version,
    software.libraries
from files
cross join {{ source('study', 'software') }} as software
order by files.input, files.file
