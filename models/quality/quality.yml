models:
  - name: check_analyses
    description: >
      What an analysis lacks: any hauls or fleet, a haul's weight or vessel, or a fleet row's level for a subtotal.
      Also sizes past their limit.
  - name: check_fleet
    description: "The fleet's own gaps: multipliers, filled effort, and blank SEs and haul counts."
  - name: check_haul_ids
    description: Haul ids that repeat, and catch or sizes of a haul that the hauls file lacks.
  - name: check_left_out
    description: "What `incomplete_rows: exclude` left out, analysis by analysis."
  - name: check_positions
    description: Positions that are blank or impossible, and cells of the grid that lack a value or an area.
  - name: check_reading
    description: The readers' findings, and empty files. A value that could not be read is an error only on a row that an analysis uses.
  - name: check_shared_ids
    description: Rows of one haul or trip that disagree or repeat its total, and logbook rows without their `fleet.id`.
  - name: check_spellings
    description: Spellings that were merged into one name, and names so alike that they may be one.
  - name: check_study_names
    description: Species and levels that the study names and the data lacks.
  - name: check_subsamples
    description: Raising factors of zero, and what raised catch means for the methods that take observed catch as exact.
  - name: check_unidentified
    description: Unidentified catch whose shares cannot be found, rest on few clusters, or come from other years.
  - name: check_values
    description: Numbers that cannot be right, and missing values that an analysis needs.
  - name: needed_cells
    config: {meta: {grain: [analysis, cell_id]}}
    description: One row for each analysis and a base cell that it uses, or would use if it were complete.
  - name: odd_value_uses
    config: {meta: {grain: [input, field, header, file, row]}}
    description: One row for each bad value, or a blank in the catch, with whether any analysis uses its row.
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
