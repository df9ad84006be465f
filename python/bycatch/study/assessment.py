"""The rows of `study.assessment`: each species' settings, and the factor to the assessment files' unit."""

import re
import unicodedata
from typing import Any

from bycatch.study.base import fold, tidy
from bycatch.study.exports import Assessment, CatchUnit

THOUSANDS, TONNES = "thousands of fish", "tonnes"
UNITS: dict[CatchUnit, tuple[str, float, str]] = {
    "tonnes": (TONNES, 1, r"m?t|tonnes?|metric tons?"),
    "kg": (TONNES, 0.001, r"kgs?|kilos?|kilogram(me)?s?"),
    "pounds": (TONNES, 0.00045359237, r"lbs?|pounds?"),
    "thousands": (THOUSANDS, 1, r"thousands?|1,?000s?"),
    "millions": (THOUSANDS, 1000, r"millions?"),
    "numbers": (THOUSANDS, 0.001, r"(?!)"),
}
# Words that rule out a plain count, but do not settle the unit.
_UNCLEAR = r"g|gram(me)?s?|tons?|weight|biomass|baskets?|box(es)?|bushels?|hundreds?|cwt|oz|\d+s?"


def assessment_rows(settings: Assessment, catch_unit: str) -> list[dict[str, Any]]:
    """A row for each species that has a setting of its own, and one with no species for the rest."""
    # The estimates take their rates from `study.mortalities`, which has the list form too.
    plain = None if isinstance(settings.post_release_mortality, list) else settings.post_release_mortality
    each = (plain, settings.mean_weight_kg)
    named = [name for setting in each if isinstance(setting, dict) for name in setting]
    return [
        {
            "species": species and tidy(species),
            "dead": settings.dead and list(map(tidy, settings.dead)),
            "live": settings.live and list(map(tidy, settings.live)),
            "mortality": _of_species(plain, species),
            "as_index": settings.as_index,
            "partial_years": settings.partial_years,
            **_conversion(settings, catch_unit, _of_species(settings.mean_weight_kg, species)),
        }
        for species in [None, *named]
    ]


def _of_species(setting: float | dict[str, float] | None, species: str | None) -> float | None:
    if isinstance(setting, dict):
        return {fold(name): value for name, value in setting.items()}.get(fold(species or ""))
    return setting


def _conversion(settings: Assessment, catch_unit: str, weight: float | None) -> dict[str, Any]:
    if not (kind := settings.catch_in or _read_unit(catch_unit)):
        problem = f"the catch unit '{catch_unit}' is not one that can be converted"
        return {"unit_problem": f"{problem}. Give `assessment.catch_in`"}
    unit, factor, _ = UNITS[kind]
    assumed = f"Assumed: the catch unit '{catch_unit}' means {kind}. `assessment.catch_in` settles it."
    notes = [] if settings.catch_in else [assumed]
    if unit == THOUSANDS and weight:
        unit, factor = TONNES, factor * weight
        notes.append(f"Numbers are turned into tonnes at {weight:g} kg an animal, taken to be exact.")
    elif unit == THOUSANDS:
        notes.append("Catch is in thousands of fish. For tonnes, give `assessment.mean_weight_kg`.")
    elif weight:
        notes.append("`assessment.mean_weight_kg` is not used, since the catch is a weight already.")
    return {"unit": unit, "unit_factor": factor, "unit_notes": notes}


def _read_unit(catch_unit: str) -> CatchUnit | None:
    text = unicodedata.normalize("NFKC", catch_unit).lower()
    found = [kind for kind, (*_, words) in UNITS.items() if re.search(rf"\b({words})\b", text)]
    rest = re.sub(rf"\b({UNITS[found[0]][2]})\b", "", text) if found else text
    if len(found) > 1 or re.search(rf"\b({_UNCLEAR})\b", rest):
        return None
    return found[0] if found else "numbers"
