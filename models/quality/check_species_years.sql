with catch as (select * from {{ ref('stg_catch') }}),

unrecorded as (select * from {{ ref('int_unrecorded') }}),

years as (
    select
        year,
        sum(row_count) as hauls
    from {{ ref('int_base_cells') }}
    where input = 'hauls' and year is not null
    group by year
),

caught as (
    select
        catch.species,
        hauls.year,
        count(catch.amount) as records,
        sum(catch.amount) as amount,
        min(catch.file) as file
    from catch
    inner join {{ ref('stg_hauls') }} as hauls on catch.haul_number = hauls.haul_number
    where catch.amount is distinct from 0
    group by all
),

-- Distinct hauls are slow to count, and matter only for a species that some year lacks.
gapped as (
    select species from caught
    group by species
    having count(year) < (select count(*) from years)
),

positives as (
    select
        catch.species,
        hauls.year,
        count(distinct catch.haul_number) as hauls
    from catch
    inner join {{ ref('stg_hauls') }} as hauls on catch.haul_number = hauls.haul_number
    semi join gapped on catch.species = gapped.species
    where catch.amount > 0
    group by all
),

-- A species that is only ever discarded cannot be missed in years when discards were not recorded.
excused as (
    select
        fates.species,
        unrecorded.year
    from (
        select distinct
            species,
            disposition
        from catch
        where amount > 0 and {{ study_has("exists (from " ~ source('study', 'recorded_dispositions') ~ ")") }}
    ) as fates
    inner join unrecorded
        on fates.disposition = unrecorded.disposition and coalesce(fates.species = unrecorded.species, true)
    union all
    -- Nor is a species missed in a year when it gets a share of unidentified catch.
    select
        unnest(entries.members) as species,
        caught.year
    from {{ source('study', 'unidentified') }} as entries
    inner join caught on entries.unidentified = caught.species
),

species_years as (
    select
        analysed.species,
        years.year,
        years.hauls,
        coalesce(caught.records, 0) as records,
        positives.hauls as positive_hauls,
        caught.records is null as is_absent,
        caught.file,
        caught.amount / sum(caught.amount) over (partition by analysed.species) as share_of_catch,
        unrecorded.year is null as is_recorded
    from (select distinct unnest(series.members) as species from {{ ref('int_series') }} as series) as analysed
    cross join years
    left join caught on analysed.species = caught.species and years.year = caught.year
    left join positives on analysed.species = positives.species and years.year = positives.year
    left join unrecorded
        on analysed.species = unrecorded.species and years.year = unrecorded.year and unrecorded.disposition is null
),

runs as (
    select
        *,
        count(*) filter (where not is_absent) over (partition by species order by year) as run,
        sum(positive_hauls) over whole / sum(if(records > 0, hauls, null)) over whole as usual_share,
        min(file) over whole as catch_file
    from species_years
    anti join excused using (species, year)
    where is_recorded
    window whole as (partition by species)
)

-- Catches come in clumps, so the bar is far above what chance alone would give: 20 expected, none seen.
select
    'warning' as severity,
    'species_absent' as "check",
    catch_file as file,
    species as value,
    species,
    format(
        '{} is on {} of hauls in the years that have it, but on none of the {:,} hauls from {} to {}. If observers '
        || 'did not record it then, give its `recorded_years` in study.yml; otherwise those years count as zero.',
        species, {{ as_percent('usual_share') }}, sum(hauls)::bigint, min(year), max(year)
    ) as message
from runs
where is_absent
group by species, run, usual_share, catch_file
having sum(hauls) * usual_share >= 20
union all
select
    'warning' as severity,
    'catch_outside_recorded_years' as "check",
    min(file) as file,
    species as value,
    species,
    format(
        '{} has {:,} catch records outside its `recorded_years`, from {} to {}, with {} of its catch. They are '
        || 'not used. Widen the years if it was fully recorded then.',
        species, sum(records)::bigint, min(year), max(year), {{ as_percent('sum(share_of_catch)') }}
    ) as message
from species_years
where not is_recorded and records > 0
group by species
