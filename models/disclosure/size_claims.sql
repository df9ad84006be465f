{{ config(meta={'only_with': 'confidentiality'}) }}

-- `bycatch.disclosure` defines the words atom, thin, claim and verdict.

with atoms as (
    select
        * replace (unnest(['all', sex]) as sex),
        -- The 0 stands for the totals over every factor.
        [0] || (select settings.size_factors from {{ source('study', 'settings') }} as settings) as positions
    from {{ ref('disclosure_atoms') }}
    where made_of != 'hauls'
),

-- Length classes meet the means only in the totals, so they are settled apart, against a copy of those totals.
members as (
    select
        atoms.*,
        divisions.position,
        if(made_of = 'animals', 'mean', 'total') as kind,
        if(divisions.position = 0, ['all', 'all'], [factors.factor, cells.levels[divisions.position]]) as detail
    from atoms
    cross join unnest(atoms.positions) as divisions (position)
    left join {{ source('study', 'factors') }} as factors on divisions.position = factors.position
    left join {{ ref('int_base_cells') }} as cells using (cell_id)
    where detail[2] is not null
    union all by name
    select
        *,
        'class' as kind,
        [length_from] as detail
    from atoms
    where made_of = 'lengths'
    union all by name
    select
        atoms.*,
        'weight' as kind,
        [analysis] as detail
    from atoms
    inner join {{ ref('int_analysis_cells') }} as cells using (cell_id)
    inner join {{ source('study', 'analyses') }} as analyses using (analysis)
    semi join {{ source('study', 'length_weights') }} as weighed on atoms.species = weighed.species
    where atoms.sex = 'all' and cells.status = 'used' and analyses.uses_fleet
),

claims as (
    select
        row_number() over (order by min(atom_id), position, detail) as claim_id,
        kind,
        [species, year::varchar, sex] || detail as figure,
        [list(atom_id)] as sets,
        (sex != 'all')::integer + if(kind = 'class' or position > 0, 2, 0) + if(made_of = 'lengths', 4, 0) as rank
    from members
    group by made_of, kind, species, year, sex, position, detail
)

select
    claims.*,
    means.claim_id as needs,
    null::bigint[][] as blanks
from claims
left join claims as means
    on claims.kind in ('total', 'class') and means.kind = 'mean' and claims.figure[:3] || ['all', 'all'] = means.figure
