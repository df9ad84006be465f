models:
  - name: sanity_figures
    config: {meta: {grain: [analysis, series_id, year]}}
    description: Each year's total or index, as its method returned it.
  - name: sanity_hauls
    config: {meta: {grain: [analysis, series_id, year]}}
    description: The catch of each figure's own hauls, beside the catch that the figure implies for them.
  - name: sanity_gaps
    config: {meta: {grain: [analysis, series_id, year]}}
    description: The share of each figure that comes from levels without hauls.
  - name: sanity_evidence
    config: {meta: {grain: [analysis, series_id, year]}}
    description: Each figure with all that it is checked against.
  - name: fit_sanity
    config: {meta: {grain: [result, analysis, series_id, year, finding_check, finding_message]}}
    description: The checks that every figure must pass, whatever its method, and their findings.
  - name: est_doubts
    config: {meta: {grain: [analysis, species, disposition, year]}}
    description: One row for each figure that is in doubt, with the checks that it failed, the gravest first.
