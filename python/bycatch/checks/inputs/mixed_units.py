"""A measurement whose unit changes within a table, between two, or in some of their levels or places."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from bycatch.checks.inputs.covariate_values import (
    MeasuredColumn,
    Readings,
    TableFinding,
    compare,
    neighbour_values,
)
from bycatch.findings import Finding
from bycatch.stats.arrays import Mask
from bycatch.stats.measurements import (
    FEWEST_VALUES,
    Conversion,
    conversion_between,
    conversion_of_pairs,
    distance,
    odd_parts,
)
from bycatch.study.units import Input

# Of a factor's levels, those with the most hauls are compared.
MOST_LEVELS = 50
# A Kolmogorov–Smirnov distance at which two tables have hardly a value in common.
APART = 0.95
# Each coordinate cuts the hauls into strips, for a slip in one part of the grounds.
_STRIPS = "the grounds'"
_AXES = {
    "north": ("far south", "near south", "near north", "far north"),
    "east": ("far west", "near west", "near east", "far east"),
}
_UNCLEAR = (
    "no one change of unit clearly explains it. Look for another unit, a cap, a code or another meaning"
)


def without_odd_parts(table: Readings, other: Readings | None) -> tuple[Readings, list[TableFinding]]:
    """Sets aside and reports each year of a file that is in another unit than the rest of the table."""
    files = {file: at for at, file in enumerate(dict.fromkeys(table.columns["file"]))}
    part = table.columns["year"] * len(files) + np.array([files[file] for file in table.columns["file"]])
    keys = np.unique(part)
    groups: dict[Conversion, Mask] = defaultdict(lambda: np.zeros(len(table), bool))
    for at, conversion in odd_parts([table[part == key].sample for key in keys]).items():
        groups[conversion] |= part == keys[at]
    findings: list[TableFinding] = []
    kept = np.ones(len(table), bool)
    for conversion, is_odd in groups.items():
        if other and len(groups) == 1 and not is_odd.all():
            # The fewer rows may be the ones that agree with the other table.
            odd, rest = (_ks_distance(table[each], other) for each in (is_odd, ~is_odd))
            if odd < rest / 2 and _ks_distance(table[~is_odd].converted(conversion.inverse), other) < rest:
                conversion, is_odd = conversion.inverse, ~is_odd
        is_shared = False
        if other:
            has_years = bool(np.isin(table.columns["year"][is_odd], other.columns["year"]).all())
            is_shared = bool(_agree(table[is_odd], other, has_years, conversion))
        kept &= is_shared | ~is_odd
        if not is_shared or table.name == "hauls":
            findings += _of_odd_rows(table[is_odd], conversion, other if is_shared else None)
    return table[kept], findings


def _ks_distance(rows: Readings, other: Readings) -> float:
    return distance(rows.in_years_of(other).sample.values, other.in_years_of(rows).sample.values)


def _agree(rows: Readings, other: Readings, is_alike: bool, conversion: Conversion) -> bool | None:
    """Whether the rows are nearer to the other table without the conversion, or None if nothing can tell."""
    if pairs := neighbour_values(rows, other.in_years_of(rows)):
        own, near = pairs
        converted = own * conversion.scale + conversion.offset
        return bool(np.median(abs(own - near)) < np.median(abs(converted - near)))
    return (
        _ks_distance(rows, other) < _ks_distance(rows.converted(conversion), other) / 2 if is_alike else None
    )


def _of_odd_rows(odd: Readings, conversion: Conversion, shared_by: Readings | None) -> Iterator[TableFinding]:
    for file in dict.fromkeys(odd.columns["file"]):
        years = ", ".join(
            str(year) for year in np.unique(odd.columns["year"][odd.columns["file"] == file]) if year
        )
        message = f"The values of {years or 'this file'} differ from the table's others"
        if shared_by:
            message += (
                f" by a step, but agree with {shared_by.file}, so the step is taken to be real. If the unit "
                "changed in both tables, convert those rows in both."
            )
            note = Finding("note", "covariate_mismatch", message, file, None, odd.header, years or None)
            yield TableFinding(odd.name, note, puts_in_doubt=False)
            continue
        if conversion.is_clear:
            message += (
                f" {_worded(conversion)}. They are used as they stand. If so, {_arithmetic(conversion)}"
            )
        else:
            message += f" by a step, and are used as they stand, though {_UNCLEAR}. Correct any such rows"
        yield _mismatch(
            odd, file, f"{message} in the file, since `scale` would change every row.", years or None
        )


def between_tables(measure: MeasuredColumn, hauls: Readings, other: Readings) -> Iterator[TableFinding]:
    conversion = compare(hauls, other)
    for name, subsets in _divisions(measure, hauls, other):
        found = {level: _of_subset(*tables, len(subsets)) for level, tables in subsets.items()}
        odd = {level: each for level, each in found.items() if each}
        if not odd:
            continue
        # A slip of the whole table, or observers who favour deep water, would show in the others too.
        slip = next(iter(odd.values()))
        others = [_agree(*subset, slip) for level, subset in subsets.items() if level not in odd]
        judged = [each for each in others if each is not None]
        if np.mean(judged) > 0.5 if judged else not conversion:
            yield _of_odd_subsets(hauls, other, name, odd)
            return
    medians = (
        f"The median is {_median(other)} here and {_median(hauls)} in {hauls.file}, and the values are "
        "used as they stand. "
    )
    if conversion and conversion.is_clear:
        keys = [
            _study_keys(measure, other.name, conversion.inverse),
            _study_keys(measure, "hauls", conversion),
        ]
        if conversion.scale < 0 and np.median(hauls.values) < 0:
            keys.reverse()
        remedy = f"give the {measure.kind} {measure.name} {keys[0]}"
        if measure.kind == "factor":
            remedy += f" or {keys[1]}, whichever converts to the unit of its `breaks`"
        message = f"{medians}These differ from the hauls' {_worded(conversion.inverse)}. If so, {remedy}."
        if not neighbour_values(hauls, other):
            message += " Confirm the unit first: observers who favour one end of the range can mimic another."
        yield _mismatch(other, other.file, message)
    elif conversion or (
        _ks_distance(hauls, other) >= APART and min(hauls.sample.size, other.sample.size) >= 10
    ):
        message = (
            f"{medians}The two differ greatly, though {_UNCLEAR}. If their units differ, give the "
            f"{measure.kind} {measure.name} `scale: {{{other.name}: NUMBER}}`."
        )
        yield _mismatch(other, other.file, message)


class Subset(NamedTuple):
    hauls: Readings
    other: Readings
    # Whether the other's rows are of the same level, so that the two should have one distribution.
    is_alike: bool


def _divisions(
    measure: MeasuredColumn, hauls: Readings, other: Readings
) -> Iterator[tuple[str, dict[str, Subset]]]:
    """The two tables by each factor's levels, by year, and in strips of the grounds."""
    for column, name in (measure.factors | {"year": "year"}).items():
        counts = Counter(hauls.columns[column].tolist()).most_common(MOST_LEVELS)
        subsets = {}
        for level in sorted(level for level, count in counts if level and count >= FEWEST_VALUES):
            is_own = other.columns[column] == level
            rows = other[is_own] if is_own.any() else other
            subsets[str(level)] = Subset(hauls[hauls.columns[column] == level], rows, bool(is_own.any()))
        yield name, subsets
    for axis, names in _AXES.items():
        if np.isfinite(along := hauls.columns[axis]).any():
            edges = pairwise(np.nanquantile(along, np.linspace(0, 1, len(names) + 1)))
            strips = (hauls[(low <= along) & (along <= high)] for low, high in edges)
            subsets = {name: Subset(rows, other, False) for name, rows in zip(names, strips, strict=True)}
            yield _STRIPS, subsets


def _of_subset(hauls: Readings, other: Readings, is_alike: bool, tests: int) -> Conversion | None:
    """The conversion that one subset needs. Among many some differ for other reasons, so it must be clear."""
    if pairs := neighbour_values(hauls, other):
        found = conversion_of_pairs(*pairs)
        return found if found and (is_alike or found.is_clear) else None
    if not is_alike or len(np.unique(hauls.values)) < FEWEST_VALUES:
        return None
    found = conversion_between(hauls.sample, other.sample, tests)
    is_apart = found and _ks_distance(hauls, other) >= APART
    return found if found and (found.is_clear or is_apart) else None


def _of_odd_subsets(hauls: Readings, other: Readings, name: str, odd: dict[str, Conversion]) -> TableFinding:
    conversion, levels = next(iter(odd.values())), ", ".join(odd)
    message = f"In {name} {levels}, the values differ from those of {hauls.file}"
    if name == _STRIPS:
        message += (
            " at the same places. Look for another unit there, or for wrong positions, and correct them"
        )
    elif conversion.is_clear and len(set(odd.values())) == 1:
        message += (
            f" {_worded(conversion.inverse)}, and are used as they stand. If so, find which table has the "
            f"other unit, and in which rows. If this one, {_arithmetic(conversion.inverse)}. If the hauls, "
            f"{_arithmetic(conversion)}. Do it"
        )
    else:
        message += f", and are used as they stand, though {_UNCLEAR}. Correct any such rows"
    message += " in the file, since `scale` would change every row."
    # The slip may be the hauls', which every analysis reads.
    return _mismatch(other, other.file, message, levels)._replace(table="hauls")


def _arithmetic(conversion: Conversion) -> str:
    offset = f" and add {conversion.offset:.6g}" if conversion.offset else ""
    return f"multiply them by {conversion.scale:.6g}{offset}"


def _mismatch(table: Readings, file: str, message: str, value: str | None = None) -> TableFinding:
    return TableFinding(
        table.name, Finding("warning", "covariate_mismatch", message, file, None, table.header, value)
    )


def _median(table: Readings) -> str:
    """The median is given to only two figures, since it may be one vessel's."""
    return f"{float(f'{np.median(table.values):.2g}'):g}"


def _worded(conversion: Conversion) -> str:
    if conversion.units:
        return "as {} do from {}".format(*conversion.units) + ", and in sign" * (conversion.scale < 0)
    times = max(conversion.scale, 1 / conversion.scale)
    return "in sign" if conversion.scale < 0 else f"by a factor of {times:g}"


def _study_keys(measure: MeasuredColumn, table: Input, conversion: Conversion) -> str:
    """The `scale` and `offset` that the study needs, allowing for those that it has already."""
    scale, offset = measure.rule.conversion(table)
    scale, offset = scale * conversion.scale, offset * conversion.scale + conversion.offset
    has_offset = offset or table in measure.rule.offset
    return f"`scale: {{{table}: {scale:.6g}}}`" + (
        f" and `offset: {{{table}: {offset:.6g}}}`" if has_offset else ""
    )
