"""Gives each claim that SQL has listed its verdict."""

from collections.abc import Sequence
from itertools import product

import pandas as pd
from duckdb import DuckDBPyConnection, DuckDBPyRelation

from bycatch.disclosure.pieces import Claim, Pieces
from bycatch.disclosure.sums import KnownSums, Threshold
from bycatch.study.exports import FEWEST_MAPPED_HAULS

# Each atom's map cell, numbered from the smallest. Atoms with no position come first.
CELL_RANKS = """
    sized as (
        select distinct atom_id, input, map_north, map_east,
            count(map_north) over (partition by input, map_north, map_east) as size
        from atoms
    )
    select dense_rank() over (order by size, input, map_north, map_east) from sized order by atom_id
"""


def judge(
    session: DuckDBPyConnection,
    settings: DuckDBPyRelation,
    atoms: DuckDBPyRelation,
    claims: Sequence[DuckDBPyRelation],
) -> DuckDBPyRelation:
    """Each table of claims is settled by itself, so no two may share an atom."""
    [(min_vessels,)] = settings.project("min_vessels").fetchall()
    rows = atoms.order("atom_id").project("vessels, size").fetchall()
    vessels, sizes = [found for found, _ in rows], [size for _, size in rows]
    verdicts = []
    for place, table in enumerate(claims):
        rows = table.order("claim_id").project("claim_id, sets, rank, needs, blanks").fetchall()
        listed = (
            Claim(key, tuple(map(frozenset, sets)), rank, needs, tuple(map(frozenset, blanks or ())))
            for key, sets, rank, needs, blanks in rows
        )
        granted = Pieces(vessels, min_vessels).settle(listed, sizes)
        session.register(f"granted_{place}", pd.DataFrame({"id": list(granted)}, dtype="int64"))
        verdicts.append(
            f"select * exclude (sets, rank, needs, blanks), "
            f"claim_id in (from granted_{place}) as is_granted from ({table.sql_query()})"
        )
    return session.sql(" union all by name ".join(verdicts))


def judge_maps(
    session: DuckDBPyConnection, settings: DuckDBPyRelation, atoms: DuckDBPyRelation, claims: DuckDBPyRelation
) -> DuckDBPyRelation:
    """The tables are already settled, so the maps give way to them."""
    [(min_vessels,)] = settings.project("min_vessels").fetchall()
    rows = claims.order("claim_id").project("claim_id, kind, atom_ids, shows_rate, is_barred").fetchall()
    tables = sorted((sorted(ids) for _, kind, ids, *_ in rows if kind == "table"), key=len)
    rows = rows[len(tables) :]
    ranks = [rank for (rank,) in session.sql(f"with atoms as ({atoms.sql_query()}), {CELL_RANKS}").fetchall()]
    systems = [KnownSums(thresholds, ranks) for thresholds in _thresholds(atoms, min_vessels)]
    for system, table in product(systems, tables):
        system.add(table)
    verdicts = []
    for claim_id, _, atom_ids, shows_rate, is_barred in rows:
        ids, tested_in = sorted(atom_ids), systems if shows_rate else systems[:1]
        is_granted = not is_barred and all(each.is_safe(ids) for each in tested_in)
        for each in tested_in if is_granted else ():
            each.add(ids)
        verdicts.append((claim_id, all(each.is_enough(ids) for each in tested_in), is_granted))
    types = {"claim_id": "int64", "is_enough": "bool", "is_granted": "bool"}
    session.register("map_judgements", pd.DataFrame(verdicts, columns=list(types)).astype(types))
    return session.sql(
        f"select * exclude (atom_ids) from ({claims.sql_query()}) inner join map_judgements using (claim_id)"
    )


def _thresholds(atoms: DuckDBPyRelation, min_vessels: int | None) -> list[list[Threshold]]:
    """The thresholds of every figure, then those of rates if any rests on fewer vessels than fish there."""
    # The years of an undated logbook have one atom, and may differ in the vessels that were observed.
    rows = (
        atoms.aggregate(
            f"""atom_id,
            least(floor(min(coalesce(hauls_with_effort, hauls)) + 1e-9), {FEWEST_MAPPED_HAULS})::integer,
            list_distinct(flatten(list(vessels))), min(rate_vessels)""",
            "atom_id",
        )
        .order("atom_id")
        .fetchall()
    )
    hauls = Threshold(
        [frozenset((atom, n) for n in range(count)) for atom, count, *_ in rows], FEWEST_MAPPED_HAULS
    )
    if not min_vessels:
        return [[hauls]]
    vessels = Threshold([frozenset(own) for _, _, own, _ in rows], min_vessels)
    # Enough vessels are enough hauls, unless only observers name them or a row is less than a haul.
    is_implied = min_vessels >= hauls.fewest and all(
        n >= min(len(own), hauls.fewest) for _, n, own, _ in rows
    )
    of_rates = Threshold([frozenset(own if few is None else few) for _, _, own, few in rows], min_vessels)
    of_all = [vessels] if is_implied else [vessels, hauls]
    return [of_all] if of_rates == vessels else [of_all, [of_rates]]
