select {{ described_columns('annual_bycatch') }} from {{ ref('fit_sanity') }}
where result = 'annual'
