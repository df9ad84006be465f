"""Two simulated studies with positions, each with hauls planted in it that no map may show."""

import json
import re
import tempfile
from functools import cache
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import yaml
from building import ROOT, build, dbt_environment, write_study

EXAMPLE = ROOT / "examples" / "pacific_longline"
# It is alone in its cell, at the edge of the fishery.
LONE_SET = {"set": 99999, "trip": 99999, "vessel": 1, "year": 2019, "season": "winter"}
LONE_SET |= {"latitude": -49.8642, "longitude": 175.7531, "hooks": 1379, "albatrosses": 0}

YEARS = range(2011, 2016)
PLACE = {"year": "year", "effort": "hours", "vessel": "boat", "position": {"x": "east_km", "y": "north_km"}}
MODEL = {"family": "poisson", "year_effect": "factor", "space": True}
BAY = {
    "title": "A simulated bay",
    "hauls": {"file": "hauls.csv", **PLACE},
    "catch": {"columns": {"skate": "skates"}},
    "fleet": {"file": "fleet.csv", "hauls": 1, **PLACE},
    "grid": {"file": "grid.csv", "position": PLACE["position"], "area": 25},
    "factors": ["gear", "season"],
    "map": {"cell": 10},
    "confidential": {"min_vessels": 3},
    "analyses": {
        "all_gears": {"method": "model", **MODEL, "closure_by": "season"},
        "nets": {"method": "model", **MODEL, "where": {"gear": "net"}},
        "index": {"method": "model_index", **MODEL, "space_by": ["year"]},
    },
}
BOATS = ["Auk", "Booby", "Coot", "Dipper", "Eider", "Fulmar"]
# Year, x, y, boat, gear and hours. All are in the logbook, and observed.
PLANTED = [
    # Many hauls by two vessels, one of which is spelt in two ways.
    *((2012, 568.3, 7012.7, boat, "net", 1.137) for boat in ["Mary-Ann", "Mary Ann", "Auk"] * 4),
    # A cell with enough in two years, and one haul in a third.
    *((year, 562.0, 7022.0, boat, "net", 2) for year in (2011, 2012) for boat in BOATS),
    (2013, 563.1, 7024.9, "Auk", "net", 1.2468),
    # The one line among a cell's nets.
    (2014, 512.9, 7013.3, "Coot", "line", 1.3579),
]


def bay_tables():
    """Six vessels fish each of 6 by 4 cells in each year and season, and three of them are observed."""
    random = np.random.default_rng(3)
    fleet = pd.DataFrame(
        product(YEARS, range(500, 560, 10), range(7000, 7040, 10), BOATS, ["wet", "dry"]),
        columns=["year", "east_km", "north_km", "boat", "season"],
    )
    fleet[["east_km", "north_km"]] += random.uniform(0.5, 9.5, (len(fleet), 2)).round(1)
    fleet = fleet.assign(gear="net", hours=random.integers(1, 5, len(fleet)))
    planted = pd.DataFrame(PLANTED, columns=["year", "east_km", "north_km", "boat", "gear", "hours"])
    planted["season"] = "wet"
    hauls = pd.concat([fleet[fleet.boat.isin(BOATS[:3])], planted], ignore_index=True)
    # Only two vessels were observed in the first cell.
    hauls = hauls[(hauls.east_km > 510) | (hauls.north_km > 7010) | (hauls.boat != BOATS[2])]
    centre = 510 + 8 * (hauls.year - YEARS[0])
    rate = 0.2 + 3 * np.exp(-(np.hypot(hauls.east_km - centre, hauls.north_km - 7025) ** 2) / 300)
    grid = pd.DataFrame(product(np.arange(502.5, 560, 5), np.arange(7002.5, 7040, 5)))
    return {
        "hauls": hauls.assign(skates=random.poisson(rate * hauls.hours)),
        "fleet": pd.concat([fleet, planted], ignore_index=True),
        "grid": grid.set_axis(["east_km", "north_km"], axis=1),
    }


def ocean_tables():
    tables = {name: pd.read_csv(EXAMPLE / f"{name}.csv") for name in ("sets", "logbook")}
    return {name: pd.concat([rows, pd.DataFrame([LONE_SET])[list(rows)]]) for name, rows in tables.items()}


@cache
def _folder():
    return tempfile.TemporaryDirectory(prefix="bycatch-maps-")


@cache
def ocean():
    """The bundled example, across the date line and without `confidential`."""
    folder, study = Path(_folder().name), yaml.safe_load((EXAMPLE / "study.yml").read_text(encoding="utf-8"))
    return build(write_study(folder / "ocean", study, **ocean_tables()), folder / "ocean-output")


@cache
def bay():
    """A confidential study in km, and the compiled SQL of its maps' data test."""
    folder = Path(_folder().name)
    built = build(write_study(folder / "bay", BAY, **bay_tables()), folder / "bay-output")
    compiled = Path(dbt_environment("", "")["DBT_TARGET_PATH"], "compiled")
    return built, next(compiled.rglob("maps_add_up.sql")).read_text(encoding="utf-8")


def page(folder):
    return (folder / "report.html").read_text(encoding="utf-8").partition("</main>")[0]


def drawn(folder):
    """Every value on the report's maps."""
    charts = map(json.loads, re.findall(r'chart map"><script[^>]*>(.*?)</script>', page(folder), re.S))
    return pd.DataFrame(
        (
            (number, chart["title"], year, north, east, float(value.replace("g", "nan")))
            for number, chart in enumerate(charts)
            for year, values in chart["cellsByYear"].items()
            for north, east, value in zip(chart["north"], chart["east"], values.split(","), strict=False)
            if value
        ),
        columns=["chart", "title", "year", "north", "east", "value"],
    )
