models:
  - name: disclosure_atoms
    config: {meta: {grain: [atom_id]}}
    description: >
      One row for each atom of hauls or of measured animals. `vessels` stops at `min_vessels`. The package
      `bycatch.disclosure` defines the words atom, thin, claim and verdict.
  - name: haul_claims
    config: {meta: {grain: [kind, analysis, series_ids, figure]}}
    description: >
      One row for each figure made from hauls, for all the series that use the same hauls. `sets` holds each set of atoms
      whose sum it would give away. Claims are settled by `rank`, then by size, then by `claim_id`. One that `needs`
      another is refused with it. `blanks` holds each set of its atoms that adds nothing to one of its sums.
  - name: size_claims
    config: {meta: {grain: [kind, figure]}}
    description: One row for each figure made from measured animals, as in `haul_claims`.
  - name: disclosure_verdicts
    config: {meta: {only_with: confidentiality, grain: [kind, analysis, series_ids, figure]}}
    description: One row for each claim, and whether it `is_granted`.
  - name: cleared_figures
    config: {meta: {grain: [kind, figure]}}
    description: >
      One row for each figure that may be shown, or a level that may be named. `figure` lists the values that identify it
      within its `kind`.
  - name: shown_marts
    config: {meta: {only_with: confidentiality, grain: [mart]}}
    description: >
      Lands the schema `shown`. One row for each mart that the rule knows, with the number of rows withheld or the reason
      why all of it is.
  - name: map_atoms
    config: {meta: {grain: [input, cell_id, unknown_series, map_north, map_east]}}
    description: >
      One row for the hauls or logbook rows of a base cell in a map cell, or with no position. The years of an undated logbook
      share an `atom_id`. This and the next four models work with or without `confidential`.
  - name: map_claims
    config: {meta: {grain: [claim_id]}}
    description: >
      One row for each sum of atoms that a table shows (kind `table`) or that a map asks to show, in the order in which they are
      settled. A NULL year is all years together.
  - name: map_verdicts
    config: {meta: {only_with: positions, grain: [claim_id]}}
    description: One row for each claim of a map, with whether it `is_enough` by itself and whether it `is_granted`.
  - name: shown_maps
    config: {meta: {grain: [mart, analysis, species, disposition, year, map_north, map_east]}}
    description: The rows of `effort_map` and `bycatch_map` as they may be shown. A NULL year is all years together.
  - name: shown_closure_cells
    config: {meta: {grain: [analysis, species, disposition, rank]}}
    description: The rows of `closure_cells` as they may be shown.
  - name: thin_terms
    config: {meta: {grain: [analysis, series_id, term_year, term_levels]}}
    description: >
      One row for each combination of levels that a model fits and in which too few vessels were observed, with its atoms.
      `term_year` is NULL unless the term has the year.
