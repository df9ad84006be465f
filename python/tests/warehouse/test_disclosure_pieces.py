"""The rule on sets, against linear algebra: no combination of shown figures isolates too few vessels."""

from document_support import can_isolate
from hypothesis import given, settings
from hypothesis import strategies as st

from bycatch.disclosure.pieces import Claim, Pieces


def settle(vessels, figures, sizes=None, min_vessels=3):
    claims = [Claim(name, tuple(map(frozenset, sets))) for name, sets in figures.items()]
    return Pieces(vessels, min_vessels).settle(claims, sizes or [1] * len(vessels))


def test_the_smallest_safe_stratum_covers_for_a_thin_one():
    figures = {"total": [{0, 1, 2, 3}], "thin": [{0}], "small": [{1}], "middle": [{2}], "large": [{3}]}
    assert settle(["a", "abc", "abc", "abc"], figures, [5, 10, 20, 30]) == {"total", "middle", "large"}


def test_two_thin_strata_cover_for_each_other_only_if_their_vessels_differ():
    figures = {"total": [{0, 1, 2}], "first": [{0}], "second": [{1}], "safe": [{2}]}
    assert settle(["ab", "cd", "abc"], figures) == {"total", "safe"}
    assert settle(["ab", "ab", "abc"], figures) == {"total"}


def test_a_remainder_that_no_figure_names_is_protected():
    assert settle(["abc", "a"], {"all regions": [{0, 1}], "one region": [{0}]}) == {"all regions"}


def test_a_refused_figure_cuts_nothing():
    figures = {"total": [{0, 1, 2}], "refused": [{0}, {1}], "later": [{0, 1}]}
    assert settle(["abc", "a", "abc"], figures) == {"total", "later"}


def test_atoms_that_add_nothing_to_a_figure_hide_no_vessel_in_it_or_in_its_later_parts():
    vessels, whole = ["abc", "z", "abc"], (frozenset({0, 1, 2}),)
    assert not Pieces(vessels, 3).admit(whole, blanks=(frozenset({0, 2}),))
    pieces = Pieces(vessels, 3)
    assert pieces.admit(whole, blanks=(frozenset({0}),))
    assert not pieces.admit((frozenset({2}),))
    assert pieces.admit((frozenset({0}),))


def test_the_oracle_sees_a_subtraction():
    assert can_isolate([{0, 1}, {0}], ["abc", "a"], 3)
    assert not can_isolate([{0, 1}], ["abc", "a"], 3)


@settings(derandomize=True, max_examples=150, deadline=None)
@given(
    vessels=st.lists(st.sets(st.sampled_from("abcde"), max_size=4), min_size=7, max_size=7),
    sets=st.lists(st.sets(st.integers(0, 6), min_size=1), min_size=1, max_size=10),
    min_vessels=st.integers(1, 4),
)
def test_nothing_thin_can_be_isolated(vessels, sets, min_vessels):
    shown = settle(vessels, {place: [atoms] for place, atoms in enumerate(sets)}, min_vessels=min_vessels)
    assert not can_isolate([sets[place] for place in shown], vessels, min_vessels)
    if all(len(found) >= min_vessels for found in vessels):
        assert len(shown) == len(sets)
