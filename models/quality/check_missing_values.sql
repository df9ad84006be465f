-- Under `incomplete_rows: fail`, each missing value that an analysis needs.

with blanks as (
    select * from {{ ref('stg_odd_values') }}
    where problem in ('blank', 'ungrouped') and {{ study_has("incomplete_rows = 'fail'") }}
),

hauls as (select * from {{ ref('stg_hauls') }}),

fleet as (select * from {{ ref('stg_fleet') }}),

catch as (select * from {{ ref('stg_catch') }}),

headers as (select * from {{ ref('stg_headers') }}),

series as (select * from {{ ref('int_series') }}),

needs as (
    select distinct
        cell_id,
        unnest(missing_fields) as field
    from {{ ref('int_analysis_cells') }}
    where status = 'incomplete'
),

analysed as (
    select distinct
        is_summed,
        unrecorded_years,
        unnest(members) as species
    from series
),

incomplete_rows as (
    {% for input in ['hauls', 'fleet'] %}
        select
            '{{ input }}' as input,
            {{ input }}.file,
            {{ input }}.row,
            needs.field
        from {{ input }}
        inner join needs on {{ input }}.cell_id = needs.cell_id
        {{ 'union all' if not loop.last }}
    {% endfor %}
),

-- A row with neither species nor amount only marks a haul as empty.
needed_in_catch as (
    select blanks.* from blanks
    inner join headers using (input, field, header)
    inner join catch
        on
            blanks.file = catch.file and blanks.row = catch.row
            and (headers.species is null or lower(headers.species) = lower(catch.species))
    left join hauls on catch.haul_number = hauls.haul_number
    left join analysed
        on catch.species = analysed.species and not list_contains(analysed.unrecorded_years, coalesce(hauls.year, 0))
    where
        blanks.input = 'catch' and case blanks.field
            when 'amount' then analysed.species is not null
            when 'disposition' then not analysed.is_summed and catch.amount is distinct from 0
            when 'species' then catch.amount > 0
            else catch.amount is distinct from 0
        end
),

needed as (
    select distinct on (file, "row", header) * from (
        select blanks.* from blanks
        semi join incomplete_rows using (input, file, "row", field)
        union all
        select * from needed_in_catch
        union all
        select * from blanks
        where input = 'sizes' and field != 'sex'
    ) as all_needed
    order by field
),

kept as ({{ first_of_each('needed', 'input, header') }})

select
    'error' as severity,
    'missing_value' as "check",
    file,
    "row",
    header as "column",
    value,
    case
        when problem = 'ungrouped' then format('{} is in none of the factor''s `groups`. Add it to one', value)
        when field = 'amount'
            then
                'The catch is missing, and a blank is not a zero. Write 0 if none was caught, '
                || 'list the species under `recorded_years` if it was not recorded then'
        when input = 'fleet' and field = 'effort'
            then 'The effort is missing. Fill it in, or set `fleet.fill_gaps` to reach a year that has it'
        else 'The value is missing. Fill it in'
    end || ', or set `incomplete_rows: exclude` to leave such rows out and count them.' as message,
    stands_for
from kept
