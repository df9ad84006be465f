"""A study that is given as a dict, with no file."""

import subprocess
import sys

import pytest
import yaml

from bycatch.study.load import InvalidStudy, load_study, validate_study

TABLES = {"hauls": {"file": "h.csv", "year": "year"}, "catch": {"columns": {"cod": "n"}}, "factors": ["area"]}


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"stratta": ["area"]}, "'stratta' is not a key here"),
        ({"strata": ["aera"]}, "'aera' is not one of the study's factors"),
        ({"rate_years": [2010, 2001]}, "the first year comes after the last"),
    ],
)
def test_a_mistake_gets_the_words_that_it_gets_in_a_file(tmp_path, keys, words):
    content = TABLES | {"analyses": {"main": {"method": "ratio", **keys}}}
    (tmp_path / "study.yml").write_text(yaml.safe_dump(content))
    with pytest.raises(InvalidStudy, match=words) as from_file:
        load_study(tmp_path)
    with pytest.raises(InvalidStudy) as from_dict:
        validate_study(content)
    assert str(from_dict.value) == str(from_file.value)
    assert [(finding.file, finding.row) for finding in from_dict.value.findings] == [(None, None)]


def test_it_imports_no_heavy_library():
    code = f"import sys, bycatch.study.load as load; load.validate_study({TABLES}); print(*sys.modules)"
    imported = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert not {"duckdb", "click", "yaml", "numpy", "pandas", "scipy"} & set(imported.split())
