"""Blocks to paste into a Stock Synthesis 3.30 data file."""

import math
from collections.abc import Iterable, Sequence

from bycatch import __version__
from bycatch.outputs.assessment.series import LEAST_CATCH, StockFleet, YearValue, fitted_se
from bycatch.study.assessment import TONNES
from bycatch.study.exports import Assessment

END = "-9999 0 0 0 0"
# Stock Synthesis needs a positive SE in every catch row.
NOMINAL_SE = 0.01
USES = (
    "A fleet of type 1 takes its dead bycatch from a catch block, and needs no discard block.",
    "A bycatch-only fleet (type 2, with F method 2 or 4) needs both: without a positive catch it has no F "
    "and no expected discard that year. The size of that catch is ignored.",
    "Its discards are discard_dead.ss with discard option 3 (all die), or discard.ss with option 2, a "
    "retention of zero and the discard mortality that discard.ss states.",
)
WHOLE_DISCARD = (
    "Stock Synthesis applies its discard mortality to the whole discard, dead animals included. So with "
    "discard.ss use deaths over all discards, and not the post-release mortality."
)


def _discard_mortalities(fleet: StockFleet) -> dict[int, float]:
    """By year, what turns the discards of discard.ss into the deaths of the other blocks."""
    deaths = {point.year: point.value for point in fleet.points}
    return {
        point.year: dead / point.value
        for point in fleet.discards
        if point.value and (dead := deaths.get(point.year)) is not None
    }


def _mortality_to_use(fleet: StockFleet) -> str:
    shares = _discard_mortalities(fleet)
    opening = f"The discard mortality of fleet {fleet.number} ({fleet.name})"
    if not shares:
        return f"{opening} is unknown, since no year has both discards and deaths."
    discards = {point.year: point.value or 0 for point in fleet.discards if point.year in shares}
    overall = sum(shares[year] * discards[year] for year in shares) / sum(discards.values())
    shown = {year: f"{share:.4g}" for year, share in shares.items()}
    if len(set(shown.values())) == 1:
        text = f"{opening} is {overall:.4g} in every year."
    else:
        text = (
            f"{opening} is {', '.join(f'{share} in {year}' for year, share in shown.items())}. Give each "
            f"year a block of its own, or use discard_dead.ss. One value of {overall:.4g} gives the deaths "
            "of all years together, but not those of each."
        )
    if fleet.is_dead_only:
        text += " This assumes that every live release survives, so it is too low."
    return text


def mortality_notes(fleets: list[StockFleet]) -> list[str]:
    return [WHOLE_DISCARD, *map(_mortality_to_use, fleets)]


def catch_se(point: YearValue, fleet: StockFleet, settings: Assessment) -> tuple[float, Sequence[str]]:
    """A catch row is never dropped for want of an SE, because a missing row is read as no catch."""
    if point.value is None or point.log_se:
        return point.log_se or NOMINAL_SE, point.remarks
    if settings.default_se:
        return settings.default_se, (*point.remarks, "its SE is zero, so default_se stands in")
    largest = max(filter(None, (other.log_se for other in fleet.points)), default=None)
    stand_in = "the series' largest" if largest else f"a nominal {NOMINAL_SE}"
    return largest or NOMINAL_SE, (*point.remarks, f"its SE is zero, so {stand_in} stands in")


def catch_row(
    point: YearValue, case: str, fleet: StockFleet, settings: Assessment
) -> tuple[float | None, tuple[str, ...]]:
    """The catch and any remark on it. A year with discards is never given a catch of zero."""
    value = {"base": point.value, "low": point.low, "high": point.high}[case]
    if value is None:
        return None, ("Stock Synthesis reads a missing year as zero catch",)
    discard = next(other for other in fleet.discards if other.year == point.year)
    if value == 0 and discard.value and fitted_se(discard, settings)[0]:
        stand_in = min(LEAST_CATCH, discard.value)
        return stand_in, (
            f"the {case} catch is zero, and {stand_in:g} stands in because the year has discards",
        )
    return value, ()


def catch_block(species: str, unit: str, fleets: list[StockFleet], case: str, settings: Assessment) -> str:
    """`case` is base, low or high: the estimate or one of its 95% bounds."""
    lines = [
        _comment(
            f"{species}: dead bycatch in {unit} (catch units {1 if unit == TONNES else 2}), {case} case"
        ),
        *map(_comment, USES),
        *_fleet_comments(fleets),
        "#_year season fleet catch catch_se",
    ]
    for fleet in fleets:
        for point in fleet.points:
            se, remarks = catch_se(point, fleet, settings)
            value, more = catch_row(point, case, fleet, settings)
            lines.append(_row(point.year, settings.season, fleet, value, se, (*remarks, *more)))
    return _block(lines)


def discard_block(
    species: str, unit: str, fleets: list[StockFleet], settings: Assessment, only_deaths: bool
) -> str:
    is_cv = settings.discard_error == "cv"
    # Tonnes have no code of their own: 1 is whatever the fleet's catch is in.
    code, meaning = (1, "the fleet's own, so its catch units must be 1") if unit == TONNES else (3, unit)
    lines = [
        _comment(
            f"{species}: {'discards that die' if only_deaths else 'all discards, dead and live'}, in {unit}"
        ),
        _comment(f"Discard units {code} are {meaning}."),
        *map(_comment, USES),
        *(_fleet_comments(fleets) if only_deaths else map(_comment, mortality_notes(fleets))),
        f"{len(fleets)} #_N_fleets_with_discard",
        "#_fleet units errtype",
        *(f"{fleet.number} {code} {0 if is_cv else -2} {_comment(fleet.name)}" for fleet in fleets),
        f"#_year month fleet discard {'cv' if is_cv else 'log_se'}",
    ]
    for fleet in fleets:
        for point in fleet.points if only_deaths else fleet.discards:
            se, remarks = fitted_se(point, settings)
            error = math.sqrt(math.expm1(se**2)) if se and is_cv else se
            lines.append(_row(point.year, settings.month, fleet, point.value, error, remarks))
    return _block(lines)


def index_block(species: str, unit: str, fleets: list[StockFleet], settings: Assessment) -> str:
    lines = [
        _comment(f"{species}: abundance indices, in {unit}, with lognormal errors (error type 0)"),
        *_fleet_comments(fleets),
        "#_year month fleet index log_se",
    ]
    for fleet in fleets:
        lines += [
            _row(point.year, settings.month, fleet, point.value, *fitted_se(point, settings))
            for point in fleet.points
        ]
    return _block(lines)


def _row(
    year: int, when: float, fleet: StockFleet, value: float | None, se: float | None, remarks: Iterable[str]
) -> str:
    why = "; ".join(remarks)
    if value is None or se is None:
        return _comment(f"{year}, fleet {fleet.number}, no row: {why}")
    return f"{year} {when:g} {fleet.number} {value:.8g} {se:.6g}{f' {_comment(why)}' if why else ''}"


def _fleet_comments(fleets: list[StockFleet]) -> list[str]:
    return [_comment(f"Fleet {fleet.number} is {fleet.name}: {fleet.description}") for fleet in fleets]


def _comment(text: str) -> str:
    """On one line, whatever a user's names hold."""
    return "# " + " ".join(text.split())


def _block(lines: list[str]) -> str:
    return "\n".join(
        [_comment(f"Written by bycatch {__version__} for Stock Synthesis 3.30"), *lines, END, ""]
    )
