"""Decides which plain sums of atoms may be shown together, by solving them as one linear system.

A map's cells cut across the tables' strata, so the rule in `pieces` would leave little of it. This test is
exact. It keeps a basis of the null space: the changes to the atoms that no shown sum would notice. A new sum
gives a group of atoms away if every such change that moves the sum also moves an atom of the group.
"""

from collections.abc import Collection, Hashable, Iterable, Sequence
from typing import NamedTuple

# Arithmetic is modulo this prime, so that nothing is rounded.
PRIME = 2**61 - 1
# A sum is refused if this many groups have been tried and others remain.
MOST_GROUPS = 5_000
# So is one that bears on this many changes besides its own atoms', since it would slow every later test.
# Only the smallest cells of a large map do.
MOST_CHANGES = 1_000
# Among a change's atoms, this key holds how far it moves the sum that is being judged.
SUM = -1

Change = dict[int, int]
Owners = frozenset[Hashable]


class Quorum(NamedTuple):
    """Whatever can be worked out must rest on `fewest` owners, which are vessels or hauls."""

    # Those of each atom. It need list no more than `fewest`.
    owners: Sequence[Owners]
    fewest: int

    def is_met(self, atoms: Iterable[int]) -> bool:
        seen: set[Hashable] = set()
        for atom in atoms:
            seen |= self.owners[atom]
            if len(seen) >= self.fewest:
                return True
        return False


class Sums:
    """The sums that are known so far.

    >>> sums = Sums([Quorum([frozenset("abc"), frozenset("def"), frozenset("z")], 3)], [0, 0, 0])
    >>> sums.add([0, 1, 2])
    >>> sums.add([0])
    >>> sums.is_safe([1]), sums.is_safe([1, 2])
    (False, True)
    """

    def __init__(self, quorums: Sequence[Quorum], places: Sequence[int]) -> None:
        """`places` ranks each atom's map cell from the smallest, which affects only the speed."""
        self._quorums = quorums
        self._places = places
        # Each change is named by an atom that it alone moves.
        self._changes: dict[int, Change] = {atom: {atom: 1} for atom in range(len(places))}
        self._moved_by = [{atom} for atom in range(len(places))]
        self._is_thin = [any(len(each.owners[a]) < each.fewest for each in quorums) for a in self._changes]

    def is_enough(self, atoms: Collection[int]) -> bool:
        return all(quorum.is_met(atoms) for quorum in self._quorums)

    def is_safe(self, atoms: Collection[int]) -> bool:
        """Whether the sum has enough owners, and lets nothing new be worked out that has too few."""
        if not self.is_enough(atoms):
            return False
        effects = self._effects(atoms)
        if len(effects) > len(atoms) + MOST_CHANGES:
            return False
        # Short changes make the search for groups narrow.
        effects = dict(sorted(effects.items(), key=lambda each: len(self._changes[each[0]])))
        if not effects or any(not any(self._is_thin[a] for a in self._changes[name]) for name in effects):
            return True
        return not any(self._exposes_a_group(effects, quorum) for quorum in self._quorums)

    def add(self, atoms: Collection[int]) -> None:
        """The sum is now known, so one change is spent on making the others leave it as it is."""
        effects = self._effects(atoms)
        if not effects:
            return
        # Its atoms join the other changes, so they should be in few later sums: those of the smallest cell.
        spent = min(effects, key=lambda a: (self._places[a], len(self._changes[a]), self._is_thin[a]))
        change, inverse = self._changes.pop(spent), pow(effects.pop(spent), -1, PRIME)
        for atom in change:
            self._moved_by[atom].remove(spent)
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

    def _exposes_a_group(self, effects: dict[int, int], quorum: Quorum) -> bool:
        """An exposed group has an atom of every change that moves the sum, so groups grow by those."""
        waiting: list[Owners] = [frozenset()]
        tried = set(waiting)
        while waiting:
            group = waiting.pop()
            change = self._change_sparing(group, effects, quorum.owners)
            if change is None or len(tried) > MOST_GROUPS:
                return True
            larger = {group | quorum.owners[atom] for atom in change if atom != SUM} - tried
            new = [each for each in larger if len(each) < quorum.fewest]
            waiting += new
            tried.update(new)
        return False

    def _change_sparing(
        self, group: Owners, effects: dict[int, int], owners: Sequence[Owners]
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
            if inside := [atom for atom in change if atom != SUM and owners[atom] <= group]:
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
