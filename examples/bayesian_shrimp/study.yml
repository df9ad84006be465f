title: Sharks in a simulated shrimp fishery
effort_unit: net-hour
catch_unit: sharks

hauls: {file: tows.csv, id: tow, year: year, effort: net_hours}
catch:
  columns: {shark: sharks}
fleet:
  file: effort.csv
  year: year
  effort: days
  effort_se: days_se
  effort_scale: 24
  multiplier: {file: nets.csv, year: year, value: nets, se: nets_se}

factors:
  season:
  area:
  depth:
  dataset:

analyses:
  with_survey:
    method: bayesian
    strata: [season, area, depth]
    # Bycatch reduction devices (BRDs) came in with the 1998 season.
    dataset: {factor: dataset, fleet: {plain: [1992, 1997], brd: [1998, 2005]}}
    prior_sensitivity:
      steady_years: {year: {sd: 0.4}}
    refit_without_last_years: 3

  observers_only:
    method: recommended
    where: {dataset: [plain, brd]}
    strata: [season, area, depth]
