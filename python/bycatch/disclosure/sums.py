"""Decides which plain sums of atoms may be shown together, by solving them as one linear system.

A map's cells cut across the tables' strata, so the rule in `pieces` would leave little of it. This test is
exact. It keeps a basis of the null space, whose vectors are here called changes: each alters the atoms'
values in a way that no shown sum would notice. A new sum gives a group of atoms away if every change that
moves the sum also moves an atom of the group.
"""

from collections.abc import Collection, Hashable, Iterable, Sequence
from typing import NamedTuple

# Arithmetic is modulo this prime, so that nothing is rounded.
PRIME = 2**61 - 1
# A sum is refused if this many groups have been tried and others remain.
MOST_GROUPS = 5_000
# A sum is also refused if this many more changes move it than it has atoms, since it would slow every later
# test. That happens only to the smallest cells of a large map.
MOST_CHANGES = 1_000
# Among a change's atoms, this key holds how far it moves the sum that is being judged.
SUM = -1

# How far a change moves each atom.
Change = dict[int, int]
Contributors = frozenset[Hashable]


class Threshold(NamedTuple):
    """Whatever can be worked out must rest on `fewest` contributors, which are vessels or hauls."""

    # Each atom's own. No more than `fewest` need be listed.
    contributors: Sequence[Contributors]
    fewest: int

    def is_met(self, atoms: Iterable[int]) -> bool:
        seen: set[Hashable] = set()
        for atom in atoms:
            seen |= self.contributors[atom]
            if len(seen) >= self.fewest:
                return True
        return False


class KnownSums:
    """The sums that are known so far.

    >>> vessels = [frozenset("abc"), frozenset("def"), frozenset("z")]
    >>> sums = KnownSums([Threshold(vessels, 3)], [0, 0, 0])
    >>> sums.add([0, 1, 2])
    >>> sums.add([0])
    >>> sums.is_safe([1]), sums.is_safe([1, 2])
    (False, True)
    """

    def __init__(self, thresholds: Sequence[Threshold], cell_ranks: Sequence[int]) -> None:
        """`cell_ranks` ranks each atom's map cell from the smallest, which affects only the speed."""
        self._thresholds = thresholds
        self._cell_ranks = cell_ranks
        # Each change is named by an atom that it alone moves.
        self._changes: dict[int, Change] = {atom: {atom: 1} for atom in range(len(cell_ranks))}
        self._moved_by = [{atom} for atom in range(len(cell_ranks))]
        self._is_thin = [
            any(len(each.contributors[a]) < each.fewest for each in thresholds) for a in self._changes
        ]

    def is_enough(self, atoms: Collection[int]) -> bool:
        return all(threshold.is_met(atoms) for threshold in self._thresholds)

    def is_safe(self, atoms: Collection[int]) -> bool:
        """Whether the sum has enough contributors, and lets nothing new be worked out that has too few."""
        if not self.is_enough(atoms):
            return False
        effects = self._effects(atoms)
        if len(effects) > len(atoms) + MOST_CHANGES:
            return False
        # Short changes make the search for groups narrow.
        effects = dict(sorted(effects.items(), key=lambda each: len(self._changes[each[0]])))
        if not effects or any(not any(self._is_thin[a] for a in self._changes[name]) for name in effects):
            return True
        return not any(self._exposes_a_group(effects, threshold) for threshold in self._thresholds)

    def add(self, atoms: Collection[int]) -> None:
        """Makes the sum known. One change leaves the basis, and is used to keep the rest from moving it."""
        effects = self._effects(atoms)
        if not effects:
            return
        # Its atoms join the other changes, so they should be in few later sums: those of the smallest cell.
        pivot = min(effects, key=lambda a: (self._cell_ranks[a], len(self._changes[a]), self._is_thin[a]))
        change, inverse = self._changes.pop(pivot), pow(effects.pop(pivot), -1, PRIME)
        for atom in change:
            self._moved_by[atom].remove(pivot)
        for name, effect in effects.items():
            other = self._changes[name]
            _subtract(other, change, effect * inverse)
            for atom in change:
                if atom in other:
                    self._moved_by[atom].add(name)
                else:
                    self._moved_by[atom].discard(name)

    def _effects(self, atoms: Iterable[int]) -> dict[int, int]:
        """How far each change moves the sum. There are none if the sum is already known."""
        effects: dict[int, int] = {}
        for atom in atoms:
            for name in self._moved_by[atom]:
                effects[name] = (effects.get(name, 0) + self._changes[name][atom]) % PRIME
        return {name: effect for name, effect in effects.items() if effect}

    def _exposes_a_group(self, effects: dict[int, int], threshold: Threshold) -> bool:
        """Whether the sum gives away a total of atoms whose contributors are too few.

        Such a group has an atom in every change that moves the sum, so the search adds those atoms in turn.
        """
        waiting: list[Contributors] = [frozenset()]
        tried = set(waiting)
        while waiting:
            group = waiting.pop()
            change = self._change_sparing(group, effects, threshold.contributors)
            if change is None or len(tried) > MOST_GROUPS:
                return True
            larger = {group | threshold.contributors[atom] for atom in change if atom != SUM} - tried
            new = [each for each in larger if len(each) < threshold.fewest]
            waiting += new
            tried.update(new)
        return False

    def _change_sparing(
        self, group: Contributors, effects: dict[int, int], contributors: Sequence[Contributors]
    ) -> Change | None:
        """A change that moves the sum and no atom that is the group's alone, by Gaussian elimination."""
        pivots: dict[int, Change] = {}
        sources: list[Collection[int]] = [effects]
        seen: set[int] = set()
        for name in (name for source in sources for name in source if name not in seen):
            seen.add(name)
            change = self._changes[name] | ({SUM: effects[name]} if name in effects else {})
            for atom, pivot in pivots.items():
                if atom in change:
                    _subtract(change, pivot, change[atom] * pow(pivot[atom], -1, PRIME))
            if inside := [atom for atom in change if atom != SUM and contributors[atom] <= group]:
                atom = min(inside, key=lambda each: len(self._moved_by[each]))
                pivots[atom] = change
                # Only the changes that move this atom could cancel it.
                sources.append(self._moved_by[atom])
            elif SUM in change:
                return change
        return None


def _subtract(change: Change, other: Change, times: int) -> None:
    for atom, amount in other.items():
        if left := (change.get(atom, 0) - times * amount) % PRIME:
            change[atom] = left
        else:
            del change[atom]
