"""The test of plain sums, against the ranks of dense matrices."""

import numpy as np
from document_support import can_isolate
from hypothesis import given, settings
from hypothesis import strategies as st

from bycatch.disclosure import sums as module
from bycatch.disclosure.sums import KnownSums, Threshold


def system(vessels, min_vessels=3, known=()):
    sums = KnownSums([Threshold([frozenset(each) for each in vessels], min_vessels)], [0] * len(vessels))
    for atoms in known:
        sums.add(atoms)
    return sums


def test_rows_and_columns_may_cross_in_thin_cells():
    sums = system("abcdefghi", known=[{0, 1, 2}, {3, 4, 5}, {6, 7, 8}, {0, 3, 6}])
    assert sums.is_safe({1, 4, 7})
    # Less the first row, this is the atoms 2 and 5.
    assert not sums.is_safe({0, 1, 5})


def test_what_the_tables_already_give_away_costs_the_other_cells_nothing():
    sums = system(["z", "abc", "def"], known=[{0}, {0, 1, 2}])
    assert sums.is_safe({1})
    assert not sums.is_safe({0})


def test_a_search_that_is_cut_short_refuses(monkeypatch):
    assert system("abcdefgh", 4, [range(8)]).is_safe(range(4))
    monkeypatch.setattr(module, "MOST_GROUPS", 1)
    assert not system("abcdefgh", 4, [range(8)]).is_safe(range(4))


@settings(derandomize=True, max_examples=150, deadline=None)
@given(st.integers(0, 2**32), st.integers(1, 4))
def test_a_sum_is_refused_exactly_when_it_would_isolate_too_few_vessels(seed, min_vessels):
    random = np.random.default_rng(seed)
    vessels = [set(random.choice(list("abcdef"), random.choice([0, 1, 1, 1, 2, 4]))) for _ in range(12)]
    sums, shown = system(vessels, min_vessels), []
    for _ in range(12):
        atoms = set(random.choice(12, random.integers(2, 12)).tolist())
        is_safe = sums.is_safe(atoms)
        assert is_safe != can_isolate([*shown, atoms], vessels, min_vessels)
        if is_safe:
            sums.add(atoms)
            shown.append(atoms)


def test_a_sum_that_would_slow_every_later_test_is_refused(monkeypatch):
    sums = system(["abc"] * 8, known=[range(8)])
    monkeypatch.setattr(module, "MOST_CHANGES", 3)
    # The total spent the first atom's change, so every other change moves that atom.
    assert [sums.is_safe({atom}) for atom in (0, 1)] == [False, True]
