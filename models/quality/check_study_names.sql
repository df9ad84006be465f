with names as (select * from {{ ref('stg_names') }} where name is not null),

headers as (select * from {{ ref('stg_headers') }}),

series as (select * from {{ ref('int_series') }}),

mentions as (select * from {{ source('study', 'names') }}),

-- Sizes may be of species that the catch lacks, but only their weights may name those.
known as (
    select
        field,
        name,
        input = 'sizes' as only_measured
    from names
    union by name
    select * from mentions
    where defines
),

-- An input that could not be loaded has been reported, and its names are not missed again.
unknown as (
    select mentions.* from mentions
    anti join known
        on
            mentions.field = known.field and mentions.name = known.name
            and (known.only_measured is not true or mentions.place = 'sizes.weight')
    semi join headers on headers.input = if(starts_with(mentions.field, 'factor_'), 'hauls', 'catch')
),

wanted as (select * replace (unnest(species) as species) from {{ source('study', 'analyses') }}),

in_study_file as (
    select
        if(unknown.field = 'species', 'unknown_species', 'unknown_level') as "check",
        unknown.place as "column",
        unknown.name as value,
        unknown.analysis,
        format(
            '`{}` names ''{}'', which is not in the data. {} Correct the name, or remove it.{}',
            unknown.place, unknown.name,
            coalesce(
                'The nearest is '''
                || first(known.name order by damerau_levenshtein(lower(known.name), lower(unknown.name)), known.name)
                || '''.',
                ''
            ),
            case
                when unknown.field != 'species' then ''
                when {{ study_has('catch_is_wide') }} then ' If it was never caught, give it a column of zeros.'
                when exists (select 1 from headers where headers.field = 'amount')
                    then ' If it was never caught, give it one catch row with an amount of 0.'
                else
                    ' Each catch row counts as one animal. So if it was never caught, name a column of ones as '
                    || '`catch.amount`, and give it one row with 0 there.'
            end
        ) as message
    from unknown
    left join known on unknown.field = known.field and unknown.name != known.name
    group by unknown.field, unknown.place, unknown.name, unknown.analysis
    union all by name
    select distinct
        'ambiguous_species' as "check",
        mentions.place as "column",
        mentions.name as value,
        format('''{}'' is both a group and a species in the catch. Give the group another name.', mentions.name)
            as message
    from mentions
    inner join names on mentions.name = names.name and names.input = 'catch' and names.field = 'species'
    where mentions.place = 'species_groups'
    union all by name
    select
        'unknown_species' as "check",
        format('analyses.{}.species', wanted.analysis) as "column",
        wanted.species as value,
        wanted.analysis,
        format('{} does not estimate ''{}'', so it cannot be scaled. Add it there.', wanted.scaled_from, wanted.species)
            as message
    from wanted
    semi join series on wanted.scaled_from = series.analysis
    anti join series as scaled on wanted.scaled_from = scaled.analysis and wanted.species = scaled.species
)

select
    'error' as severity,
    in_study_file.*,
    settings.study_file as file
from in_study_file
cross join {{ source('study', 'settings') }} as settings
union all by name
-- A misspelt `from` makes a file fall back on its column of the factor's name, whose values are not classed.
select
    'warning' as severity,
    'level_not_defined' as "check",
    names.file,
    names.first_row as "row",
    names.header as "column",
    names.name as value,
    format(
        '''{}'' is not one of the labels or groups that study.yml gives this factor, and is taken as a level of '
        || 'its own. If the column should be classed, name it in the factor''s `from`.', names.name
    ) as message
from names
semi join mentions as definitions on names.field = definitions.field and definitions.defines
anti join mentions on names.field = mentions.field and names.name = mentions.name and mentions.defines
where names.field != 'species'
