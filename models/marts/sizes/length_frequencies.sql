{{ config(meta={'only_with': 'sizes'}) }}

select
    species,
    year,
    sex,
    length_from,
    length_to,
    count(*) as measured,
    count(*) / sum(count(*)) over (partition by species, year, sex) as share,
    nullif(count(distinct vessel_id), 0) as vessels
from {{ ref('int_measured_animals') }} as animals
cross join unnest(animals.sex_groups) as sexes (sex)
group by species, year, sex, length_from, length_to
order by species, year, sex, length_from
