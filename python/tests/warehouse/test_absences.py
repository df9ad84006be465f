"""Runs of years that lack a species or a disposition, against bars worked by hand."""

import numpy as np
import pandas as pd
import pytest
from input_checks import found, inputs_of

from bycatch.checks.inputs.absences import disposition_findings

KEYS = {"analyses": {"rates": {"method": "ratio"}}}


@pytest.mark.parametrize(("hauls", "count"), [(39, 0), (40, 1)])
def test_a_species_on_half_of_the_hauls_is_missed_on_forty(hauls, count):
    frame = pd.DataFrame({"year": [2000] * 10 + [2001] * hauls, "ray": [1] * 5 + [0] * (5 + hauls)})
    assert len(found("species_absent", KEYS, hauls=frame.assign(effort=1.0))) == count


def discard_findings(hauls, years_with, unrecorded=()):
    """Discards are on 5 of the 9 hauls of each year that has them. `hauls` has the other years' counts."""
    counts = hauls | dict.fromkeys(years_with, 9)
    frame = pd.DataFrame({"year": np.repeat(list(counts), list(counts.values())), "ray": 1})
    _, inputs = inputs_of(KEYS, hauls=frame)
    inputs.headers["catch", "disposition"] = "catch.csv", "fate"
    inputs.unrecorded = {(None, "discarded", year) for year in unrecorded}
    return list(disposition_findings(inputs, [(None, "discarded", year, 5, 5.0) for year in years_with]))


@pytest.mark.parametrize(("hauls", "count"), [(28, 0), (29, 1)])
def test_a_disposition_is_missed_at_a_chance_of_e_to_the_minus_twenty(hauls, count):
    # Its chance on a haul is 5 / (9 + 1), and 20 / ln 2 = 28.9.
    assert len(discard_findings({2000: hauls}, [2001])) == count


def test_the_remedy_leaves_out_a_whole_run_that_spans_an_unrecorded_year():
    [finding] = discard_findings({2001: 50, 2002: 50, 2003: 50}, [2000, 2004], unrecorded=[2002])
    assert '`"discarded": [[null, 2000], [2004, null]]`' in finding.message
