models:
  - name: check_amounts
    description: Raising factors of zero, and a haul's total that is repeated on each of its rows.
  - name: check_design
    description: Hauls that lack the weight or vessel that the design needs, and fleet rows with no level for a subtotal.
  - name: check_empty_inputs
    description: Files with a header and no rows, and analyses of bycatch with no fleet.
  - name: check_fleet
    description: "The fleet's own gaps: multipliers, filled effort, and blank SEs and haul counts."
  - name: check_haul_ids
    description: Haul ids that repeat, and catch or sizes of a haul that the hauls file lacks.
  - name: check_left_out
    description: What was left out for a missing value, analysis by analysis, and analyses that are left with no hauls.
  - name: check_limits
    description: Sizes past their limit.
  - name: check_missing_values
    description: "Under `incomplete_rows: fail`, each missing value that an analysis needs."
  - name: check_reading
    description: The readers' findings. A number or date that could not be read is an error only on a row that an analysis uses.
  - name: check_shared_ids
    description: Rows of one haul or trip that disagree, and logbook rows without their `fleet.id`.
  - name: check_subsamples
    description: What raised catch means for the methods that take observed catch as exact.
  - name: check_spellings
    description: Spellings that were merged into one name, and names so alike that they may be one.
  - name: check_study_names
    description: Species, levels and factors that the study names and the data lacks.
  - name: id_spellings
    config: {meta: {grain: [field, of_vessel, spelling]}}
    description: One row for each spelling of a trip or vessel that is like another, with the name that it stands for.
  - name: check_unidentified
    description: Unidentified catch whose shares cannot be found, rest on few clusters, or come from other years.
  - name: check_values
    description: Numbers that cannot be right.
  - name: needed_cells
    config: {meta: {grain: [analysis, cell_id]}}
    description: One row for each analysis and a base cell that it uses, or would use if it were complete.
  - name: odd_value_uses
    config: {meta: {grain: [input, field, header, file, row]}}
    description: One row for each bad value, or a blank in the catch, with whether any analysis uses its row.
  - name: partial_years
    config: {meta: {grain: [input, year]}}
    description: One row for each year of the `fleet` or the `hauls` whose dates cover only part of the season.
  - name: input_patterns
    config: {materialized: table, meta: {grain: [result, input, year]}}
    description: >
      The findings of the Python checks, which look for patterns across many rows. The result `partial_years` has each
      year of the `fleet` or the `hauls` whose dates, or one level's, cover only part of the season.
  - name: input_findings
    config: {meta: {grain: [check, analysis, species, file, row, column, value, message]}}
    description: One row for each finding about the study and its files. No model is fitted while there is an error among them.
    data_tests:
      - no_findings:
          name: input_has_no_errors
          arguments: {level: error}
