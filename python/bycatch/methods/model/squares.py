"""Spreads the rows of a logbook or a grid over the squares or rectangles that their positions name."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from bycatch.display import coast
from bycatch.stats.arrays import Floats, Integers
from bycatch.stats.space.squares import Squares, effort_shares, fishable
from bycatch.study.positions import Position

# The cuts along a square's side, and the most rows that each may make. Longer tables are cut in two.
CUTS = {10: 100_000, 5: 1_000_000, 3: 3_000_000}
ICES_RECTANGLE = 0.5, 1.0
# One 1° square in 25 has the centre of a 5° square. Five times that share is not chance.
CHANCE_OF_5_DEGREES = 5 / 25


class SquareParts(NamedTuple):
    # One for each part of each row, with its `square`, and the `even_share` that an even spread would give
    # it of the amount that it has.
    rows: pd.DataFrame
    squares: Squares
    # Each haul's square, or -1.
    haul_square: Integers


def sides(position: Position | None, rows: pd.DataFrame) -> Floats:
    """The height and width of each row's square in degrees, or zeros for a point."""
    if position and position.cwp_square:
        is_central = ((rows.north % 5 == 2.5) & (rows.east % 5 == 2.5)).to_numpy()
        is_large = is_central & (is_central.mean() > CHANCE_OF_5_DEGREES)
        return np.tile(np.where(is_large, 5.0, 1.0), (2, 1))
    side = (position.square or 0.0) if position else 0.0
    both = ICES_RECTANGLE if position and position.ices_rectangle else (side, side)
    return np.broadcast_to(np.array(both)[:, None], (2, len(rows)))


def spread(
    rows: pd.DataFrame,
    amount: str,
    position: Position | None,
    hauls: pd.DataFrame,
    haul_position: Position | None,
    years: int = 1,
) -> SquareParts | None:
    """The rows split over parts of their squares, or None if they are points or the hauls are no finer.

    A field that is fitted to the centres of squares has a square's mean at its centre already. Effort
    follows the hauls, as `effort_shares` says, and a grid's `area` is even. Each row will be predicted in
    so many `years`.
    """
    if not (len(rows) and len(hauls) and sides(position, rows).any()):
        return None
    alike = [column for column in rows if column != amount]
    rows = rows.groupby(alike, as_index=False, dropna=False)[[amount]].sum()
    square, centres = pd.factorize(rows.north.to_numpy() + 1j * rows.east.to_numpy(), sort=True)
    extents = np.empty((2, len(centres)))
    extents[:, square] = sides(position, rows)
    cuts = next((cuts for cuts, most in CUTS.items() if years * len(rows) * cuts**2 <= most), 2)
    if haul_side := np.median(sides(haul_position, hauls)[1]):
        cuts = min(cuts, round(extents[1].max() / haul_side))
    is_at_centre = np.isin(hauls.north.to_numpy() + 1j * hauls.east.to_numpy(), centres)
    if cuts < 2 or np.average(is_at_centre, weights=hauls.hauls) > 0.5:
        return None

    squares = Squares(centres.real, centres.imag, extents[0], extents[1], cuts)
    north, east = squares.parts()
    haul_square, haul_part = squares.holding(hauls.north.to_numpy(), hauls.east.to_numpy())
    seen = _trips(hauls.assign(square=haul_square, part=haul_part)[haul_square >= 0], north.shape)
    is_open = fishable(coast.is_sea(north, east), seen)
    even = is_open / is_open.sum(axis=1, keepdims=True)
    shares = even if amount == "area" else effort_shares(even, seen)
    row, part = np.nonzero(is_open[square])
    own = square[row], part
    parts = rows.iloc[row].assign(
        north=north[own], east=east[own], square=own[0], even_share=even[own] / shares[own]
    )
    parts[amount] *= shares[own]
    return SquareParts(parts.reset_index(drop=True), squares, haul_square)


def _trips(hauls: pd.DataFrame, shape: tuple[int, ...]) -> Floats:
    """The trips in each part. A trip counts once in a square, since its hauls lie together."""
    effort = hauls.hauls * hauls.effort
    share = effort / effort.groupby([hauls.square, hauls.trip]).transform("sum")
    seen = np.zeros(shape)
    np.add.at(seen, (hauls.square, hauls.part), share.fillna(hauls.hauls).to_numpy(float))
    return seen
