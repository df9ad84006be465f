with analyses as (select * from {{ source('study', 'analyses') }}),

used as (select * from {{ ref('needed_cells') }} where status = 'used'),

headers as ({{ columns_of_fields() }}),

-- Every column of an input is listed under its first file.
files as (select distinct on (input) * from headers),

-- A haul with no weight or vessel cannot be left out as incomplete, since the rest would misstate the design.
needed_hauls as (
    select
        hauls.file,
        hauls.row,
        'vessel' as field,
        'missing_vessel' as "check",
        null as value,
        'The vessel is missing, and `clusters: vessel` needs it. Fill it in with its own name, not one shared by all '
        || 'unknown vessels. `clusters: trip` needs none, but its intervals are too narrow if vessels differ.'
            as message
    from {{ ref('stg_hauls') }} as hauls
    where
        {{ study_has_clusters('true') }} and hauls.vessel_id is null
        and hauls.cell_id in (select cell_id from used inner join analyses using (analysis) where clusters = 'vessel')
    union all
    select
        hauls.file,
        hauls.row,
        'sampling_weight' as field,
        'invalid_weight' as "check",
        {{ as_typed('written.sampling_weight') }} as value,
        'A sampling weight must be a positive number. Give the number of the fleet''s hauls that this one stands for.'
            as message
    from {{ ref('stg_hauls') }} as hauls
    inner join {{ source('raw', 'hauls') }} as written on hauls.haul_number = written.haul_number
    semi join used on hauls.cell_id = used.cell_id
    where {{ study_has('has_weights') }} and hauls.sampling_weight is null
),

kept as ({{ first_of_each('needed_hauls', 'field') }}),

unlevelled as (
    select
        analysis,
        factors.factor,
        'factor_' || factors.position as field,
        count(distinct hash(fleet.file, fleet.row)) as row_count,
        min({ 'file': fleet.file, 'row': fleet.row }) as place
    from used
    inner join analyses using (analysis)
    inner join {{ source('study', 'factors') }} as factors on list_contains(analyses.subtotals, factors.position)
    inner join {{ ref('int_base_cells') }} as cells using (cell_id)
    inner join {{ ref('stg_fleet') }} as fleet using (cell_id)
    where
        {{ study_has('exists (from ' ~ source('study', 'analyses') ~ ' where len(subtotals) > 0)') }}
        and cells.levels[factors.position] is null
    group by all
)

select
    'error' as severity,
    kept.* exclude (field),
    headers.header as "column"
from kept
inner join headers on kept.field = headers.field and headers.input = 'hauls'
union all by name
select
    'warning' as severity,
    'subtotal_level_missing' as "check",
    unlevelled.place['file'] as file,
    unlevelled.place['row'] as "row",
    coalesce(headers.header, unlevelled.factor) as "column",
    unlevelled.analysis,
    format(
        'In {}, {:,} row(s) of the fleet have no {}, and this is the first. Their bycatch is in a subtotal whose '
        || 'level is NULL, so the others may be too low. {}',
        unlevelled.analysis, unlevelled.row_count, unlevelled.factor,
        if(headers.header is null, 'Add the column to the fleet''s file.', 'Fill it in.')
    ) as message
from unlevelled
left join headers on unlevelled.field = headers.field and headers.input = 'fleet'
union all by name
select
    'note' as severity,
    'unweighted_figures' as "check",
    'The hauls have sampling weights, which every rate and estimate of bycatch uses. The observed counts and the '
    || 'species composition describe the sample as it is. There is no coverage plan, since that assumes hauls drawn '
    || 'with equal chance.' as message
where {{ study_has('has_weights') }}
union all by name
select
    'warning' as severity,
    if(files.input = 'hauls', 'no_hauls', 'no_fleet_effort') as "check",
    files.file,
    analyses.analysis,
    format(
        '{} uses no row of this file, so it estimates no bycatch. Check its `where` and `rate_years`.',
        analyses.analysis
    ) as message
from analyses
inner join files on files.input = 'hauls' or (files.input = 'fleet' and analyses.uses_fleet)
anti join {{ ref('int_analysis_cells') }} as cells
    on analyses.analysis = cells.analysis and files.input = cells.input and cells.status = 'used'
where analyses.kind != 'derived'
union all by name
-- Without a fleet, a design-based analysis still gives its rates, which may be all that was wanted.
select
    if(analyses.kind = 'bycatch' and not analyses.is_model, 'note', 'warning') as severity,
    'no_fleet' as "check",
    settings.study_file as file,
    analyses.analysis,
    format('{} estimates no bycatch, because the study has no `fleet`. ', analyses.analysis)
    || if(severity = 'note', 'Its rates are in stratum_rates.', 'Add one.') as message
from analyses
inner join {{ source('study', 'settings') }} as settings on not settings.has_fleet
where analyses.kind != 'index'
union all by name
select
    'error' as severity,
    'over_limit' as "check",
    file,
    header as "column",
    size::bigint::varchar as value,
    analysis,
    format('There are {:,} {}, and the limit is {:,}. {}', size::bigint, what, most, remedy) as message
from {{ ref('int_limits') }}
where size > most
