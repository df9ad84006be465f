{{ config(meta={'only_with': 'unidentified'}) }}

{# With fewer clusters than this, the SE of a share is itself too uncertain to rely on. #}
{% set enough_clusters = 10 %}

with gathered as (
    select
        analysis,
        unidentified,
        remarks."check",
        analyses.clusters as unit,
        {{ first_few('entries.members') }} as named,
        list(shares.year) as years
    from {{ ref('int_shares') }} as shares
    inner join {{ source('study', 'analyses') }} as analyses using (analysis)
    inner join {{ source('study', 'unidentified') }} as entries using (unidentified)
    cross join
        unnest([
            if(shares.share is null, 'nothing_identified', null),
            if(shares.clusters < {{ enough_clusters }}, 'few_identified', null),
            if(shares.share is not null and shares.share_source = 'all years', 'shares_from_other_years', null)
        ]) as remarks ("check")
    where remarks."check" is not null
    group by all
)

select
    if("check" = 'nothing_identified', 'error', 'warning') as severity,
    gathered."check",
    settings.study_file as file,
    'unidentified' as "column",
    gathered.unidentified as value,
    gathered.analysis,
    format(
        case gathered."check"
            when 'nothing_identified'
                then
                    'In {0}, ''{1}'' cannot be shared out in {3}: none of {2} was caught on the hauls that it uses, in '
                    || 'a year when all of them were recorded. Widen any `where` or `rate_years`. Or remove ''{1}'' '
                    || 'from `unidentified`, and estimate it together with those species, under `species_groups`.'
            when 'few_identified'
                then
                    'In {0}, the shares of ''{1}'' in {3} rest on fewer than {{ enough_clusters }} {4}s with any of '
                    || '{2}. Their error is likely to be understated, and a species that was not seen gets nothing. '
                    || 'Name fewer factors in `unidentified_by`, or estimate them all together, under `species_groups`.'
            else
                'In {0}, none of {2} gives a share in {3}, so ''{1}'' is shared there as they were caught in all '
                || 'years. The SE does not allow for their mix having changed. If it may have, estimate them all '
                || 'together, under `species_groups`.'
        end,
        gathered.analysis, gathered.unidentified, gathered.named, {{ year_ranges('gathered.years') }}, gathered.unit
    ) as message
from gathered
cross join {{ source('study', 'settings') }} as settings
