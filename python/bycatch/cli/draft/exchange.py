"""Drafts a study of ICES DATRAS exchange files, whose columns are fixed."""

from collections.abc import Sequence

from bycatch.cli.draft.choices import Line, hint
from bycatch.cli.draft.plan import NO_FLEET, DraftSection, opening
from bycatch.cli.draft.profiles import TableLocation
from bycatch.study.load import FILL_IN

_FACTORS = ("Quarter", "Gear", "Country", "Ship", "DayNight", "HaulVal")


def exchange_plan(records: dict[TableLocation, Sequence[str]]) -> list[DraftSection]:
    files = list(dict.fromkeys(place.file for place in records))
    file = Line("file", files if len(files) > 1 else files[0])
    if absent := [kind for kind in ("HH", "HL") if not any(kind in kinds for kinds in records.values())]:
        file = Line("file", FILL_IN, f"List {', '.join(files)} and the file with the {absent[0]} records.")
    hauls = [Line("records", "HH"), Line("id", "HaulKey"), Line("year", "Year"), Line("effort", "HaulHours")]
    hauls += [
        Line("position", None, "Where each haul was shot, for maps.", is_hint=True),
        Line("latitude", "ShootLat", depth=2, is_hint=True),
        Line("longitude", "ShootLong", depth=2, is_hint=True),
    ]
    catch = [
        *(Line("records", "HL"), Line("haul", "HaulKey"), Line("species", "Taxon")),
        Line("amount", "NumberInHaul", "Numbers are wanted. For weights, write KgInHaul.", is_assumed=True),
    ]
    analysis = [
        Line("main", None),
        Line("method", "ratio", "Catch over effort in each year and stratum.", depth=2),
        hint(
            "strata", "Surveys, quarters and gears are pooled unless they are factors here.", ["Quarter"], 2
        ),
    ]
    return [
        opening("hour", "animals", "exclude"),
        DraftSection("hauls", "The HH records of a DATRAS exchange file.", [file, *hauls]),
        DraftSection("catch", "Its HL records, raised to the whole haul.", [file, *catch]),
        NO_FLEET,
        DraftSection("factors", "Any field of HH.", [Line(name, None, is_hint=True) for name in _FACTORS]),
        DraftSection("analyses", "", analysis),
    ]
