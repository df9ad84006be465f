select {{ described_columns('annual_bycatch') }} from {{ ref('checked_figures') }}
where result = 'annual'
