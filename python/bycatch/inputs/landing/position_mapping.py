"""The SQL that makes `north` and `east` of a position's columns. Parts that disagree give infinity."""

from collections.abc import Callable
from dataclasses import dataclass

from bycatch.inputs.types import Form, Notation
from bycatch.study.positions import Angle, Position

# Asks for a column in a notation, and gives its name in the loaded table.
Read = Callable[[str, Notation], str]


@dataclass(frozen=True)
class Coordinate:
    sql: str
    # SQL for the signed degrees, where 0°30' can be told from -0°30' only by the sign of that zero.
    signed_zero: str | None = None


def coordinates(position: Position, read: Read) -> dict[str, Coordinate]:
    """The SQL for `north` and for `east`."""
    if position.x and position.y:
        per_km = 1000 if position.unit == "m" else 1
        return {
            axis: Coordinate(f"{read(header, Notation('number', axis))} / {per_km}")
            for axis, header in (("north", position.y), ("east", position.x))
        }
    if header := position.ices_rectangle or position.cwp_square:
        form: Form = "ices" if position.ices_rectangle else "cwp"
        return {axis: Coordinate(read(header, Notation(form, axis))) for axis in ("north", "east")}
    return {axis: _angle(position, axis, angle, read) for axis, angle in position.angles.items()}


def _angle(position: Position, axis: str, angle: Angle, read: Read) -> Coordinate:
    is_reversed = angle.positive in ("south", "west")
    side_header = angle.hemisphere or position.quadrant
    notation = Notation("packed" if position.packed else "degrees", axis, not (side_header or is_reversed))
    whole = read(angle.degrees, notation)
    finer = [read(header, Notation("number", axis)) for header in (angle.minutes, angle.seconds) if header]
    is_outward = position.corner == "nearest_origin"
    if not (finer or side_header or position.packed or is_outward):
        return Coordinate(_centred(f"(0 - {whole})" if is_reversed else whole, position, axis))

    cells = [whole, *finer]
    parts = [f"abs({cell})" for cell in cells]
    if position.packed:
        parts = _unpacked(parts[0], position.packed)
    size = " + ".join(f"{part} / {60**place}" for place, part in enumerate(parts))
    faults = [f"{part} >= 60" for part in parts[1:]]
    # 45.5° and 30' is a column of decimal degrees, named with minutes that it has already.
    faults += [f"({before} % 1 != 0 and {after} != 0)" for before, after in zip(cells, finer, strict=False)]
    faults += [f"({whole} > 0 and {cell} < 0)" for cell in finer]
    is_negative = "(" + " or ".join(f"signbit({cell})" for cell in cells) + ")"
    sign = f"if({is_negative}, -1, 1)" + " * -1" * is_reversed
    if side_header:
        sign = read(side_header, Notation("hemisphere" if angle.hemisphere else "quadrant", axis))
        cells.append(sign)
        faults.append(f"({whole} < 0 and {sign} > 0)")
    if is_outward:
        size += f" + {position.square!r} / 2"
    total = " + ".join(f"abs({cell})" for cell in cells)
    sql = (
        f"case when {total} is null or isnan({total}) then {total} "
        f"when {' or '.join(faults) or 'false'} then 'inf'::double "
        f"else {_centred(f'({size}) * {sign}', position, axis)} end"
    )
    needs_sign = not side_header and (finer or is_outward)
    return Coordinate(sql, f"if({is_negative}, -abs({whole}), abs({whole}))" if needs_sign else None)


def _unpacked(number: str, packed: str) -> list[str]:
    if packed == "DD.MM":
        number = f"round({number} * 100, 8)"
    if packed == "DDMMSS":
        return [f"floor({number} / 10000)", f"(floor({number} / 100) % 100)", f"({number} % 100)"]
    return [f"floor({number} / 100)", f"({number} % 100)"]


def _centred(value: str, position: Position, axis: str) -> str:
    """Moves a compass corner to the centre of its square."""
    if not position.square or position.corner in (None, "centre", "nearest_origin"):
        return value
    return f"({value} {'-' if axis in str(position.corner) else '+'} {position.square!r} / 2)"
