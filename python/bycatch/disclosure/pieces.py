"""Decides which figures may be shown together.

The sets of the claims that are granted cut the atoms into pieces, as circles cut a Venn diagram. Sums and
differences of their figures can isolate nothing finer than a piece. So a claim is granted only if every piece
that it leaves still has enough vessels.
"""

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass

from bycatch.disclosure.sums import Threshold

Atoms = frozenset[int]


@dataclass(frozen=True)
class Claim:
    """A figure that might be shown, and each set of atoms whose sum it would give away."""

    key: Hashable
    sets: tuple[Atoms, ...]
    # Lower ranks are settled first.
    rank: int = 0
    # The key of a claim of lower rank, without which this one is refused.
    needs: Hashable = None
    # Each set of its atoms that adds nothing to one of its sums. Their vessels hide no others there.
    blanks: tuple[Atoms, ...] = ()


class Pieces:
    """The pieces that the claims granted so far have made."""

    def __init__(self, vessels: Sequence[Collection[str]], min_vessels: int) -> None:
        """`vessels` holds the vessels of each atom."""
        self._threshold = Threshold([frozenset(each) for each in vessels], min_vessels)
        self._piece_of: dict[int, int] = {}
        self._pieces: list[set[int]] = []
        self._verdicts: dict[Hashable, bool] = {}
        self._blanks_of: dict[int, set[Atoms]] = {}

    def settle(self, claims: Iterable[Claim], sizes: Sequence[int]) -> set[Hashable]:
        """The keys of the claims granted. Within a rank the largest go first, so that the least is lost."""
        ordered = sorted(
            claims, key=lambda claim: (claim.rank, -sum(sizes[a] for a in set().union(*claim.sets)))
        )
        granted: set[Hashable] = set()
        for claim in ordered:
            if (claim.needs is None or claim.needs in granted) and self.admit(claim.sets, claim.blanks):
                granted.add(claim.key)
        return granted

    def admit(self, sets: tuple[Atoms, ...], blanks: tuple[Atoms, ...] = ()) -> bool:
        """Cuts the pieces along all of these sets if that is safe, and otherwise along none."""
        # A verdict stands: pieces only get finer, and a part of a thin piece is thin.
        if (sets, blanks) not in self._verdicts:
            cuts = self._cuts(sets)
            is_safe = all(self._is_safe(piece, parts, blanks) for piece, parts in cuts.items())
            self._verdicts[sets, blanks] = is_safe
            if is_safe:
                self._cut(cuts)
                for blank in blanks:
                    for atom in blank:
                        self._blanks_of.setdefault(atom, set()).add(blank)
        return self._verdicts[sets, blanks]

    def _cuts(self, sets: tuple[Atoms, ...]) -> dict[int | None, list[set[int]]]:
        """The parts that the sets take out of each piece. None stands for the atoms in no figure yet."""
        memberships = defaultdict(list)
        for number, atoms in enumerate(sets):
            for atom in atoms:
                memberships[atom].append(number)
        parts: dict[int | None, dict[tuple[int, ...], set[int]]] = defaultdict(lambda: defaultdict(set))
        for atom, numbers in memberships.items():
            parts[self._piece_of.get(atom)][tuple(numbers)].add(atom)
        return {piece: list(found.values()) for piece, found in parts.items()}

    def _is_safe(self, piece: int | None, parts: list[set[int]], blanks: tuple[Atoms, ...]) -> bool:
        """Whether each part, and the rest of the piece, has enough vessels with and without its blanks."""
        rest = set() if piece is None else self._pieces[piece].difference(*parts)
        for part in (*parts, rest):
            earlier = (self._blanks_of[atom] for atom in self._blanks_of.keys() & part)
            for blank in {Atoms(), *blanks}.union(*earlier):
                if not part <= blank and not self._threshold.is_met(a for a in part if a not in blank):
                    return False
        return True

    def _cut(self, cuts: Mapping[int | None, list[set[int]]]) -> None:
        for piece, parts in cuts.items():
            for part in parts:
                if piece is not None:
                    self._pieces[piece] -= part
                self._piece_of.update(dict.fromkeys(part, len(self._pieces)))
                self._pieces.append(part)
