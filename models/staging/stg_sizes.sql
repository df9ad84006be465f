{% set renamed = renamed_fields('sizes') %}

select
    sizes.file,
    sizes.row,
    haul_keys.haul_number,
    sizes.haul_id,
    {{ name_of('species', 'sizes.species', renamed) }} as species,
    {{ name_of('sex', 'sizes.sex', renamed) }} as sex,
    nullif({{ valid_amount('sizes.length') }}, 0) as length
from {{ source('raw', 'sizes') }} as sizes
left join {{ ref('stg_haul_keys') }} as haul_keys on {{ id_key('sizes.haul_id') }} = haul_keys.haul_key
{{ join_names('sizes', renamed) }}
