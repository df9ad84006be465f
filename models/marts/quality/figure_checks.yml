models:
  - name: figure_checks
    config: {meta: {grain: [analysis, species, disposition, year]}}
    description: One row for each yearly total or index that a method returned, beside what its own hauls give.
    columns:
      - {name: analysis, description: '{{ doc("analysis") }}'}
      - {name: species, description: '{{ doc("species") }}'}
      - {name: disposition, description: '{{ doc("disposition") }}'}
      - {name: year, description: '{{ doc("year") }}'}
      - {name: estimate, description: "The figure as its method returned it, even if it was not published."}
      - name: own_estimate
        description: The estimate, times the raised catch of the year's own hauls over the catch that it implies for them.
      - {name: p_value, description: "The chance of so large a difference between the two, where they are far apart."}
      - {name: share_largest_haul, description: "The share of the year's raised catch that is from one haul."}
      - {name: share_unobserved, description: The share of the figure from levels that have no haul in the year.}
      - {name: usual_share_unobserved, description: Their share if every stratum had its mean rate over all years.}
      - {name: share_never_observed, description: The share from levels that have no haul in any year.}
      - {name: incoherence, description: "Why the figure is not published, if it is not."}
