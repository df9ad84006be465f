{% set logged = study_covariates() | selectattr('is_log') | map(attribute='position') | join(', ') %}
{% set is_logged = "field in (select 'covariate_' || unnest([" ~ logged ~ "]))" if logged else 'false' %}

with odd_numbers as (
    select
        * exclude (value),
        {{ as_typed('value') }} as value,
        case
            when value is null then 'blank'
            when isnan(value) then 'unreadable'
            when field = 'sampled' then 'impossible_share'
            when abs(value) > 1e18 then 'infinite'
            when field = 'year' then 'impossible_year'
            when starts_with(field, 'factor_') then 'code'
            when starts_with(field, 'covariate_') and (value in (-9, -99, -999, -9999) and not {{ is_logged }})
                then 'code'
            when value < 0 then 'negative'
            else 'zero'
        end as problem
    from {{ source('raw', 'numbers') }}
    where
        value is null or isnan(value) or case
            when field = 'year' then {{ valid_year('value') }} is null
            when {{ is_logged }} then value not between 1e-18 and 1e18
            when starts_with(field, 'factor_') or starts_with(field, 'covariate_')
                then value in (-9, -99, -999, -9999) or abs(value) > 1e18
            -- check_analyses reports these.
            when field = 'sampling_weight' then false
            -- check_positions reports these.
            when field in ('position', 'area') then false
            when field = 'effort' and value = 0 and {{ study_has('keeps_zero_effort') }} then false
            when field = 'sampled' then value not between 1e-18 and 1
            when field in ('length', 'multiplier') or (input = 'hauls' and field = 'effort')
                then value not between 1e-18 and 1e18
            else value not between 0 and 1e18
        end
),

-- Among other negative values, as of latitudes, -9 and -99 are no codes.
signed_covariates as (
    select distinct field from {{ source('raw', 'numbers') }}
    where
        {{ 'true' if study_covariates() else 'false' }} and starts_with(field, 'covariate_')
        and value < 0 and value not in (-9, -99, -999, -9999)
),

odd_values as (
    select odd_numbers.* from odd_numbers
    anti join signed_covariates
        on
            odd_numbers.field = signed_covariates.field and odd_numbers.problem = 'code'
            and odd_numbers.value in ('-9', '-99')
    union all by name
    select
        *,
        if(value is null, 'blank', 'ungrouped') as problem
    from {{ source('raw', 'texts') }}
    where value is null or (
        {{ has_rows(ref('stg_names'), 'name is null') }}
        and (input, field, value) in (select (input, field, spelling) from {{ ref('stg_names') }} where name is null)
    )
)

-- The first row of a haul or trip speaks for it. A later one that differs is an error of its own.
select odd_values.* from odd_values
anti join {{ ref('stg_later_rows') }} using (input, file, "row")
