"""The estimators, for data frames. They need no dbt, no files and no study.

Construct one with the keys of its analysis, `fit` it to the observed hauls, and `predict` the logbook. Each
runs the same code as a build, and gives the same figures and findings.

Examples
--------
>>> import pandas as pd
>>> from bycatch.estimators import Ratio
>>> hauls = pd.DataFrame({"year": 2020, "effort": [2, 3, 5], "sharks": [0, 1, 3]})
>>> logbook = pd.DataFrame({"year": [2020], "effort": [500]})
>>> Ratio().fit(hauls, catch="sharks").predict(logbook).estimate.tolist()
[200.0]
"""

from bycatch.estimators.design import Pennington, Ratio
from bycatch.estimators.errors import InvalidInput
from bycatch.estimators.models import Model, ModelIndex, Recommended
from bycatch.findings import BycatchWarning

__all__ = ["BycatchWarning", "InvalidInput", "Model", "ModelIndex", "Pennington", "Ratio", "Recommended"]
