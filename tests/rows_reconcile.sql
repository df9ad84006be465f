-- Every row that the reader counted was used, filtered out or left out as incomplete.

select * from {{ ref('row_reconciliation') }}
where rows_read != rows_used + rows_filtered + rows_incomplete
