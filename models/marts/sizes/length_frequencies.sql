{{ config(meta={'only_with': 'sizes'}) }}

with animals as (
    select
        *,
        unnest(sex_groups) as sex
    from {{ ref('int_measured_animals') }}
)

select
    species,
    year,
    sex,
    length_from,
    length_to,
    count(*) as measured,
    count(*) / sum(count(*)) over (partition by species, year, sex) as share,
    nullif(count(distinct vessel_id), 0) as vessels
from animals
group by species, year, sex, length_from, length_to
order by species, year, sex, length_from
