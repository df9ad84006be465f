import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bycatch.study.load import InvalidStudy, load_study

STUDY = """\
title: Pêche
hauls:
  file: tows.csv
  id: tow
  year: year
catch: {columns: {shark: sharks}}
factors:
  area:
analyses:
  first:
    method: ratio
    strata: [area]
"""


@pytest.fixture
def load(tmp_path):
    def written(text):
        (tmp_path / "study.yml").write_bytes(text.encode() if isinstance(text, str) else text)
        return load_study(tmp_path)

    return written


@pytest.fixture
def refusals(load):
    def findings(text):
        with pytest.raises(InvalidStudy) as invalid:
            load(text)
        return invalid.value.findings

    return findings


@pytest.mark.parametrize(
    "saved",
    [
        STUDY.encode("utf-8-sig"),
        STUDY.encode("utf-16"),
        STUDY.encode("cp1252"),
        STUDY.replace("\n", "\r\n"),
        STUDY.replace("\n", "\r"),
        STUDY.replace("  ", "\t"),
        STUDY.replace(": ", ":\t"),
        STUDY.replace("strata: [area]", "<<: {strata: area}"),
    ],
)
def test_every_way_of_saving_reads_alike(load, saved):
    study = load(saved)
    assert (study.title, study.hauls.id, study.analyses["first"].strata) == ("Pêche", ["tow"], ["area"])


def test_yaml_does_not_reinterpret_levels(load):
    study = load(STUDY + "    where: {area: [no, 010, 1.10, NULL, on, 18:05, 2009-01-01]}\n")
    assert study.analyses["first"].where["area"] == ["no", "010", "1.10", "NULL", "on", "18:05", "2009-01-01"]


def test_clock_breaks_and_open_ranges(load):
    study = load(
        STUDY.replace("area:\n", "area: {breaks: [05:00, 18:30]}\n") + "recorded_years: {shark: [2009, null]}"
    )
    assert (study.factors["area"].breaks, study.factors["area"].clock_scale) == ([500, 1830], "hhmm")
    assert study.recorded_years == {"shark": [(2009, 9999)]}


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ("title", "titel", 1, "The nearest is 'title'"),
        ("  id:", "  idd:", 4, "The nearest is 'id'"),
        ("strata:", "stratas:", 12, "The nearest is 'strata'"),
        (
            "strata: [area]",
            "borrow: {min_haul: 3, min_hauls: 3, steps: [{years: 1}]}",
            12,
            "nearest is 'min_hauls'",
        ),
        ("strata: [area]", "borrow: {min_hauls: 3, steps: [area]}", 12, "not one of this analysis's strata"),
        ("ratio", "ration", 11, "The nearest is 'ratio'"),
        ("[area]", "[aera]", 10, "The nearest is 'area'"),
        ("[area]", "[area, area]", 10, "named twice"),
        ("[area]", "[year]", 10, "by year already"),
        ("  year: year\n", "", 2, "names no year"),
        ("  file: tows.csv\n", "", 2, "`hauls.file`: it is missing"),
        ("  id: tow\n", "  id: tow\n  id: set\n", 4, "repeated on line 5"),
        ("  id: tow", "  effort_scale: -1", 4, "greater than 0"),
        ("  id: tow", "  effort_scale: .inf", 4, "should be a number"),
        ("area:\n", "area: {breaks: [2, 1]}\n", 8, "do not rise"),
        ("area:\n", "area: {breaks: [1], labels: [a]}\n", 8, "Give 2"),
        ("area:\n", "area: {groups: {a: [1, 2], b: [2]}}\n", 8, "more than one group"),
        ("area:\n", "area:\n  rate:\n", 9, "already a column"),
        ("strata: [area]", "rate_years: [2011, 2009]", 12, "Write [2009, 2011]"),
        ("ratio\n    strata: [area]", "scaled\n    from: first\n    by: 2", 12, "circle"),
        ("ratio\n    strata: [area]", "scaled\n    from: other\n    by: 2", 12, "no analysis 'other'"),
        ("title: Pêche", "confidential: {min_vessels: 3}", 1, "Add `vessel: COLUMN`"),
        ("title: Pêche", "assessment: {fleets: {frist: 1}}", 1, "The nearest is 'first'"),
        ("[area]", "[area", 13, "not valid YAML"),
        ("Pêche", "[" * 50 + "]" * 50, 1, "nests deeper"),
        # At this depth libyaml may refuse first, in its own words.
        ("Pêche", "[" * 5000 + "]" * 5000, 1, "nest"),
        ("Pêche", "&loop [*loop]", 1, "nests deeper"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_mistake_is_named_with_its_line(refusals, old, new, line, words):
    [finding] = refusals(STUDY.replace(old, new))
    assert words in finding.message
    assert (finding.severity, finding.file, finding.row) == ("error", "study.yml", line)


def test_another_code_page_is_not_taken_for_windows_1252(refusals):
    assert "Save it as UTF-8" in refusals(STUDY.replace("Pêche", "Акула").encode("cp1251"))[0].message


def test_all_mistakes_are_reported_together(refusals):
    assert len(refusals(STUDY.replace("title", "titel").replace("ratio", "ration"))) == 2


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ("model\n    space: steady", "it should be true or false, or 'auto', not 'steady'."),
        ("bayesian\n    prior_sensitivity: maybe", "true or false, or `key: value` pairs, not 'maybe'."),
        ("bayesian\n    prior_sensitivity: {wide: 3}", "prior_sensitivity.wide`: it must be a mapping."),
    ],
)
def test_a_key_with_several_forms_gets_one_error(refusals, keys, words):
    [finding] = refusals(STUDY.replace("ratio", keys))
    assert words in finding.message


def test_limits(refusals):
    bomb = "a0: &a0 [x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 9}]\n" for n in range(9))
    assert "fewer aliases" in refusals(bomb)[0].message
    assert "larger than the limit" in refusals(STUDY + "#" * 2_000_000)[0].message
    many = "".join(f"  a{n}: {{method: mean}}\n" for n in range(2000))
    assert "limit of 2,000" in refusals(STUDY + many)[0].message


def test_a_folder_without_a_study(tmp_path):
    with pytest.raises(InvalidStudy, match=r"Name a folder that has a study\.yml"):
        load_study(tmp_path)


@settings(max_examples=150, derandomize=True, deadline=None)
@given(st.integers(0, len(STUDY)), st.integers(0, 6), st.text("[]{}:,-&*!|>'\"#\n\t a0~", max_size=4))
def test_a_slip_of_the_hand_never_gives_a_traceback(tmp_path_factory, place, deleted, typed):
    path = tmp_path_factory.getbasetemp() / "slipped.yml"
    path.write_text(STUDY[:place] + typed + STUDY[place + deleted :], encoding="utf-8")
    try:
        assert load_study(path).hauls.file
    except InvalidStudy as invalid:
        assert all(finding.message and finding.severity == "error" for finding in invalid.findings)
