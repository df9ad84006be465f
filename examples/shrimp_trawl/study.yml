title: Atlantic sharpnose in a shrimp fishery (rebuilt tows, simulated effort)
effort_unit: net-hour
catch_unit: sharks

hauls: {file: tows.csv, id: tow_id, date: date, effort: [hours, nets]}
catch:
  columns: {Atlantic sharpnose: sharks}
fleet:
  file: effort.csv
  year: year
  effort: days
  effort_scale: 24   # days to hours
  multiplier: {file: nets.csv, year: year, value: nets_per_vessel}

# The effort file has none of the `from` columns, so it uses its own season, area and depth.
factors:
  season: {from: month, breaks: [4, 8], labels: [1, 2, 3]}
  area: {from: zone, breaks: [9, 12, 17], labels: [1, 2, 3, 4]}
  depth: {from: fathoms, breaks: [10], labels: [1, 2]}
  dataset:

analyses:
  # The paper's two approaches: the mean of three years' rates, applied to every year's effort.
  plain_mean:
    method: mean
    strata: [season, area, depth]
    where: {dataset: observer}
    years: averaged
  delta_lognormal:
    method: lognormal
    strata: [season, area, depth]
    where: {dataset: observer}
    years: averaged
  recommended:
    method: recommended
    strata: [season, area, depth]
    where: {dataset: observer}
