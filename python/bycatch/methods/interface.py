"""All that the rest of the package may know of a method. CONTRIBUTING.md says how to add one."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Generic, NamedTuple

from bycatch.disclosure.blanking import Shown
from bycatch.display.blocks import Section
from bycatch.display.results import Results, Row
from bycatch.methods.literature import Citation
from bycatch.study.schema import Keys


class Formula(NamedTuple):
    """What `bycatch explain` works out: a pool's rate from its hauls, or a model's estimate from its fit."""

    # The formula as it is printed, with each term in braces, and a sentence that defines the terms.
    written: str
    legend: str
    # Each term as an SQL aggregate, which may use the terms before it. Then the formula itself, in SQL.
    terms: Mapping[str, str]
    sql: str
    # For a model, the published table whose rows of one year the terms are taken over.
    table: str = "trace.hauls"
    # For a rate, the quantity in proportion to which `bycatch explain` shares an estimate among its hauls.
    weight: str = "catch / effort"


RATIO = Formula(
    "{C} / {E}",
    "C is the hauls' total catch, and E their total effort.",
    {"C": "sum(catch)", "E": "sum(effort)"},
    "C / nullif(E, 0)",
    weight="catch",
)
SUM_OF_STRATA = Formula(
    "sum({strata})",
    "Each stratum has the catch that observers saw, plus the prediction for its other effort.",
    {"strata": "list(estimate order by estimate desc)"},
    "if(list_count(strata) = len(strata), list_sum(strata), null)",
    "trace.stratum_estimates",
)


@dataclass(frozen=True, kw_only=True)
class Method(Generic[Keys]):
    name: str
    keys: type[Keys]
    # Its name as it stands in a sentence: "the ratio of total catch to total effort".
    label: str
    citations: Sequence[Citation] = ()
    # Further papers, each of which joins the references only if `describe` names its first author.
    also_cites: Sequence[Citation] = ()

    # The report's sentences about the named analysis. The first follows "In the analysis X,".
    describe: Callable[[Method, str, Keys, Results], Iterable[str]]
    # The report's sections of diagnostics for these rows of `annual_bycatch` or `abundance_index`. The last
    # argument is true if the rows are the ones to quote for their species, and so deserve more room.
    sections: Callable[[Results, list[Row], bool], list[Section]] | None = None
    # Why an analysis, species and disposition must be graded weak, if it must.
    failure: Callable[[Results, tuple[str, str, str]], str | None] = lambda *_: None
    # The kind of its 95% interval: "confidence interval", "credible interval" or "prediction interval".
    interval_name: str = "interval"
    # What `estimate` and `se` are, if a reader would not expect it.
    estimate_note: str = ""
    # What `bycatch explain` works out. Without it, that shows the hauls and only quotes the estimate.
    formula: Formula | None = None
    # The formula where the hauls have sampling weights, for a method that takes them.
    weighted_formula: Formula | None = None
    # Each of its own marts under the confidentiality rule: how it is shown, or why it is withheld whole.
    marts: Mapping[str, Shown | str] = field(default_factory=dict)

    # A model predicts every year and stratum from all of its hauls. Any other method has `needs.pools`.
    is_model: bool = True
    # The name of the rate in `stratum_rates`, which is the ratio for any model, or None for no rows there.
    observed_rate: str | None = "ratio"
    # Whether the variance of a cell's own rate takes the finite population correction.
    corrects_for_coverage: bool = False
    # Whether no lower bound is below the catch that observers counted. A data test holds it to that.
    covers_observed_catch: bool = False

    @property
    def citation(self) -> str:
        return "; ".join(each.short for each in self.citations)

    @property
    def traits(self) -> dict[str, Any]:
        """The method's columns in `study.analyses`. `family` is the name of its package."""
        names = ("label", "citation", "is_model", "observed_rate", "corrects_for_coverage")
        traits = {name: getattr(self, name) for name in (*names, "covers_observed_catch")}
        return traits | {"family": self.keys.package()}
