# Every file here is simulated, and so are the length-weight relations. See README.md.
title: Sharks in a simulated bottom longline fishery
effort_unit: 1000 hooks
catch_unit: sharks

hauls: {file: sets.csv, id: set, date: date, effort: hooks, effort_scale: 0.001, trip: trip, vessel: vessel}
catch: {file: catch.csv, haul: set, species: species, amount: count}
species_groups:
  small coastal: [Atlantic sharpnose, blacknose]

fleet: {file: logbook.csv, year: year, effort: hooks, effort_scale: 0.001}

factors:
  area:
  bait:
  vessel:
  depth: {from: fathoms, breaks: [20, 40], labels: [shallow, mid, deep]}

sizes:
  file: lengths.csv
  haul: set
  species: species
  length: fork_cm
  sex: sex
  by: [area]
  bin: 5
  length_unit: cm
  weight_unit: kg
  weight:
    Atlantic sharpnose: {a: 0.000006, b: 3.05}
    blacknose: {a: 0.000004, b: 3.2}
    sandbar: {a: 0.00001, b: 3.0}

analyses:
  index:
    method: delta_lognormal_index
    species: [Atlantic sharpnose, blacknose, sandbar]
    candidates: [area, bait, depth, vessel]
  group_index:
    method: lognormal_index
    species: [small coastal]
    terms: [area, bait]
    random_interactions: auto
    constant: 1
  recommended:
    method: recommended
    strata: [area]
  classic:
    method: ratio
    strata: [area]
    borrow: {min_hauls: 5, steps: [{years: 1}]}
