"""The report and the exports of one simulated study, with and without its confidentiality rule."""

import html
import json
import re
import zipfile

import docx
import pandas as pd
import pytest
from browser import needs_chromium, probe
from document_support import RAY, STUDY, VESSELS, built, can_isolate, rewrite, simulated_tables
from python_calamine import CalamineWorkbook

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def withheld():
    return built().output


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    return rewrite(tmp_path_factory.mktemp("whole"), confidential=None)


def mart(folder, name, **equal):
    frame = pd.read_csv(folder / "csv" / f"{name}.csv")
    for column, value in equal.items():
        frame = frame[frame[column] == value]
    return frame


def withheld_years(folder, name, **equal):
    return set(mart(folder, name, withheld="all", **equal).year)


def page(folder):
    """The report without its two programs."""
    return (folder / "report.html").read_text(encoding="utf-8").partition("</main>")[0]


def figures(folder, caption):
    found = [text for text in re.findall(r"<figure>.*?</figure>", page(folder), re.S) if caption in text]
    return [json.loads(data) for data in re.findall(r'json">(.*?)</script>', found[0], re.S)]


def everything_shared(folder):
    texts = [
        path.read_text(encoding="utf-8")
        for name in ("csv", "assessment")
        for path in (folder / name).rglob("*.*")
    ]
    for document in ("results.xlsx", "results.docx"):
        with zipfile.ZipFile(folder / document) as parts:
            texts += [parts.read(name).decode(errors="replace") for name in parts.namelist()]
    return "\n".join([*texts, page(folder)])


def test_every_mart_is_a_csv_file_with_the_databases_values(whole):
    names = built().query("select table_name from duckdb_tables() where schema_name = 'main'").table_name
    assert {path.stem for path in (whole / "csv").iterdir()} == set(names)
    database = built().query("from annual_bycatch where species = 'dogfish'")
    written = mart(whole, "annual_bycatch", species="dogfish")
    assert list(written) == list(database)
    assert written.estimate.tolist() == pytest.approx(database.estimate.tolist(), rel=1e-14, nan_ok=True)


def test_the_workbook_has_the_databases_values(whole):
    workbook = CalamineWorkbook.from_path(str(whole / "results.xlsx"))
    header, *rows = workbook.get_sheet_by_name("annual_bycatch").to_python()
    sheet, database = pd.DataFrame(rows, columns=header), built().query("from annual_bycatch")
    assert workbook.sheet_names[:3] == ["About", "abundance_index", "annual_bycatch"]
    # Excel itself keeps 15 digits.
    expected = pytest.approx(database.estimate.fillna(-1).tolist(), rel=1e-15)
    assert [value if value != "" else -1 for value in sheet.estimate] == expected
    assert sheet.species.tolist() == database.species.tolist()
    assert sheet.replaced.tolist() == database.replaced.tolist()


def test_users_text_stays_text(whole):
    assert set(mart(whole, "annual_bycatch").species) == {"dogfish", "both", f"'{RAY}"}
    with zipfile.ZipFile(whole / "results.xlsx") as workbook:
        assert not any(b"<f>" in workbook.read(name) for name in workbook.namelist())
    assert "<script>alert" not in page(whole) and "<b>gillnet" not in page(whole)
    assert html.escape(RAY) in page(whole)


def test_awkward_marts_reach_the_exports(tmp_path):
    rewrite(
        tmp_path,
        """create table long_mart as from range(20001);
           create table odd as
           select '@a' || chr(1) || '<&' as "=head", '-12' as text, 'inf'::double as big""",
        confidential=None,
    )
    assert (tmp_path / "csv" / "odd.csv").read_text() == "'=head,text,big\n'@a\x01<&,-12,inf\n"
    workbook = CalamineWorkbook.from_path(str(tmp_path / "results.xlsx"))
    assert workbook.get_sheet_by_name("odd").to_python() == [
        ["=head", "text", "big"],
        ["@a\x01<&", "-12", ""],
    ]
    assert "long_mart" not in workbook.sheet_names
    assert "csv/long_mart.csv" in dict(workbook.get_sheet_by_name("About").to_python())["long_mart"]


def test_sheets_have_distinct_names_and_keep_text_as_it_is(tmp_path):
    names = ["about", "x" * 31 + "_first", "X" * 31 + "_second", "a[b"]
    texts = [
        "_x0041_",
        "_x005F_",
        "=1+1",
        "{=SUM(A1)}",
        "+1",
        "<r><t>a</t></r>",
        "https://a.example",
        " 007 ",
    ]
    tables = [
        f'create table "{name}" as select {place} as place, unnest({texts}) as text'
        for place, name in enumerate(names)
    ]
    path = rewrite(tmp_path, "; ".join(tables), confidential=None) / "results.xlsx"
    workbook = CalamineWorkbook.from_path(str(path))
    for place, sheet in enumerate(["about~2", "x" * 29 + "~2", "X" * 31, "a_b"]):
        assert workbook.get_sheet_by_name(sheet).to_python()[1:] == [[place, text] for text in texts]
    assert names[1] in dict(workbook.get_sheet_by_name("About").to_python())["x" * 29 + "~2"]
    with zipfile.ZipFile(path) as parts:
        assert not any(re.search(b"<f[ >]|<hyperlink", parts.read(name)) for name in parts.namelist())
        # Excel reads a bare _x0041_ as the letter A.
        assert b">_x005F_x0041_<" in parts.read("xl/sharedStrings.xml")


def test_the_report_opens_with_the_answer_and_has_every_part(whole):
    text = page(whole)
    assert re.findall("<h2>(.*?)</h2>", text)[:2] == ["Results", "Findings"]
    latest = built().query(
        "from annual_bycatch where (analysis, species, year) = ('by_area', 'dogfish', 2018)"
    )
    answer = text.partition("<h2>Findings")[0]
    assert all(f">{estimate:,.0f}<" in answer for estimate in latest.estimate)
    assert re.search(r">index</td>.*use with care.*No estimate in 2016", answer)
    assert "No estimate in 2016. Part of the effort only in 2017." in answer
    parts = [
        "side by side",
        "Observer coverage by year",
        "Observed catch rate",
        "Deviance table",
        "Step plot",
    ]
    parts += [
        "QQ plots",
        "Residuals of",
        "Traces of",
        "Sensitivity of",
        "Length frequency",
        "Coverage planning",
    ]
    assert [part for part in parts if part not in text] == []
    assert all(sha256 in text for sha256 in built().query("from build_info").sha256)


def word_tables(folder, caption):
    """Each table with these words in its caption, as a frame of text by its first column."""
    document = docx.Document(folder / "results.docx")
    captions = [each for each in document.paragraphs if each.style.name == "Caption"]
    found = []
    for above, table in zip(captions, document.tables, strict=True):
        if caption in above.text:
            header, *rows = ([cell.text for cell in row.cells] for row in table.rows)
            found.append(pd.DataFrame(rows, columns=header).set_index(header[0]))
    return found


def test_the_word_document_has_the_methods_and_the_databases_values(whole):
    [table] = word_tables(whole, "Annual bycatch of dogfish (dead) in the analysis ‘by_area’.")
    database = built().query(
        "from annual_bycatch where (analysis, species, disposition) = ('by_area', 'dogfish', 'dead')"
    )
    assert table.Estimate.to_dict() == {
        str(row.year): "–" if pd.isna(row.estimate) else f"{row.estimate:,.0f}"
        for row in database.itertuples()
    }
    assert table.Note["2016"] == "unobserved"
    assert word_tables(whole, f"Annual bycatch of {RAY}") and word_tables(whole, "Deviance table")
    text = "\n".join(each.text for each in docx.Document(whole / "results.docx").paragraphs)
    assert "The 95% confidence intervals are lognormal." in text and "Biometrics 39" in text
    # It has no table of coverage planning.
    assert "Curtis" not in text


def test_the_word_document_withholds_what_the_tables_withhold(withheld):
    [table] = word_tables(withheld, "Annual bycatch of dogfish (dead) in the analysis ‘by_area’.")
    for year in ("2013", "2017"):
        assert set(table.loc[year, "Observed hauls":]) == {"–", "withheld"}
    assert "fewer than 3 vessels" in " ".join(
        each.text for each in docx.Document(withheld / "results.docx").paragraphs
    )


def ending(folder):
    return " ".join((folder / ".ending.txt").read_text(encoding="utf-8").split())


def test_a_build_ends_as_the_report_opens(whole):
    [latest] = (
        built()
        .query("""
        select estimate from annual_bycatch
        where (analysis, species, disposition, year) = ('by_area', 'dogfish', 'dead', 2018)
    """)
        .estimate
    )
    assert f"dogfish dead 2018 {latest:,.0f} " in ending(whole)
    for text in (ending(whole), html.unescape(page(whole).partition("<h2>Findings")[0])):
        assert "from the analysis ‘by_area’, only because it comes first in the study" in text
        assert "95% confidence interval" in text
        assert "the estimate for 2017 leaves out the effort of unobserved strata" in text


def test_the_gravest_warning_about_the_quoted_analysis_comes_first(tmp_path):
    rewrite(
        tmp_path,
        """delete from data_findings;
           insert into data_findings (severity, "check", message, analysis, occurrences) values
               ('warning', 'below_observed_catch', 'Elsewhere.', 'by_area', 1),
               ('warning', 'a_check_of_a_method', 'Mild.', 'east', 1),
               ('warning', 'unusual_effort', 'Grave.', null, 1);
           update annual_bycatch set cv = 0.1""",
        confidential=None,
        assessment={"fleets": {"east": 1, "share": 2}},
    )
    text = ending(tmp_path)
    assert re.search(r"1\. .*Grave.* 2\. .*Mild.* 3\. The other analyses .*Elsewhere", text)
    assert "‘east’ covers only area east. The stock assessment also takes ‘share’" in text


def test_a_failed_fit_and_an_exceeded_limit_come_before_any_warning(tmp_path):
    rewrite(
        tmp_path,
        """update bayesian_bycatch set converged = false;
           insert into limit_chances
               (analysis, species, limit_name, year, limit_value, estimate, chance_passed)
           values ('bayes', 'dogfish', 'cap', 2017, 5, 1, 0.1), ('bayes', 'dogfish', 'cap', 2018, 5, 9, 0.9),
               ('bayes', 'dogfish', 'met', 2017, 5, 9, 0.9), ('bayes', 'dogfish', 'met', 2018, 5, 1, 0.1)""",
        confidential=None,
        assessment={"fleets": {"bayes": 1}},
    )
    assert (
        "1. Do not quote dogfish in ‘bayes’ yet. The sampler did not converge. "
        "2. The limit ‘cap’ for 2018 was more likely exceeded than not."
    ) in ending(tmp_path)


def test_a_withheld_year_is_not_offered_for_quoting(tmp_path):
    rewrite(tmp_path, "delete from shown.annual_bycatch where year = 2018")
    # 2017 is withheld, and 2016 is unobserved.
    assert "dogfish dead 2015 " in ending(tmp_path)


def test_the_methods_cite_only_what_was_run(whole):
    methods = page(whole).partition("<h2>Methods")[2]
    assert "Biometrics 39" in methods and "SEDAR39" not in methods
    assert "2016 was replaced by the geometric mean of the other years of 2012-2014" in methods


def test_an_unobserved_year_is_a_gap_and_a_partial_one_is_marked(whole):
    dead = figures(whole, "Annual bycatch of dogfish in the analysis ‘by_area’")[0]["traces"][0]
    assert [year for year, value in zip(dead["x"], dead["y"], strict=True) if not value] == [2016]
    assert dead["y"][dead["x"].index(2016)] is None
    assert dead["hollow"] == [2017]
    [gaps] = figures(whole, "Observer coverage by year and stratum, in the analysis ‘by_area’")
    assert {cell for cell in gaps["cells"].split(";") if cell.endswith("x")} == {
        "2016,0,x",
        "2016,1,x",
        "2017,1,x",
    }


def test_thin_cells_and_their_complements_are_withheld(withheld):
    # 2013 has two vessels. The pooled rate would give it away, so the smallest other year goes with it.
    for analysis in ("by_area", "summed", "bayes"):
        assert withheld_years(withheld, "annual_bycatch", analysis=analysis) == {2013, 2017}
    assert withheld_years(withheld, "annual_bycatch", analysis="pooled") == set()
    # The west of 2012 has one vessel, and is the year's total less the east.
    assert withheld_years(withheld, "stratum_bycatch", analysis="by_area", area="east") == {2012, 2013, 2017}
    assert withheld_years(withheld, "stratum_rates", analysis="by_area", area="west") == {2012, 2013}
    for analysis in ("east", "share"):
        assert withheld_years(withheld, "annual_bycatch", analysis=analysis) == {2012, 2013, 2017}
    # 2016 is made from 2012 to 2014, and 2017 from 2014 and 2015.
    assert withheld_years(withheld, "annual_bycatch", analysis="replaced") == {2013, 2016}
    assert mart(withheld, "annual_bycatch", analysis="replaced", year=2017).observed_catch.isna().all()
    for name in ("abundance_index", "index_influence", "bayesian_draws", "species_composition"):
        assert withheld_years(withheld, name) == {2013, 2017}


def test_what_is_shown_is_unchanged(withheld, whole):
    shown, full = mart(withheld, "annual_bycatch"), mart(whole, "annual_bycatch")
    kept = shown.withheld.isna()
    assert kept.sum() > len(full) / 2
    pd.testing.assert_frame_equal(shown[kept].drop(columns="withheld"), full[kept], check_dtype=False)


def test_no_combination_of_shown_catches_isolates_two_vessels(withheld, whole):
    atoms = simulated_tables()["hauls"][["year", "area", "boat"]].drop_duplicates().reset_index(drop=True)

    def leaks(folder):
        sets = []
        for name in ("annual_bycatch", "stratum_rates", "species_composition"):
            for row in mart(folder, name).dropna(subset="observed_catch").to_dict("records"):
                analysis = STUDY["analyses"].get(row.get("analysis"), {})
                keys = {key: row[key] for key in atoms if pd.notna(row.get(key))} | analysis.get("where", {})
                if name == "annual_bycatch" and analysis.get("years") == "pooled":
                    del keys["year"]
                sets.append(tuple(keys.items()))
        members = [
            set(atoms.index[(atoms[list(dict(keys))] == dict(keys)).all(axis=1)])
            if keys
            else set(atoms.index)
            for keys in set(sets)
        ]
        return can_isolate(members, [{boat} for boat in atoms.boat], 3)

    assert leaks(whole)
    assert not leaks(withheld)


def test_no_withheld_value_or_vessel_name_leaves_in_any_form(withheld, whole):
    secrets = built().query("""
        select estimate from annual_bycatch
        where year = 2013 and analysis in ('by_area', 'east') and estimate > 0
        union all select estimate from stratum_bycatch
        where year = 2012 and analysis = 'by_area' and estimate > 0
    """)
    shared, unguarded = everything_shared(withheld), everything_shared(whole)
    texts = [repr(value)[:9] for value in secrets.estimate] + VESSELS + ["one haul supplies"]
    assert [text for text in texts if text not in unguarded] == []
    assert [text for text in texts if text in shared] == []
    dead = figures(withheld, "Annual bycatch of dogfish in the analysis ‘by_area’")[0]["traces"][0]
    assert [dead[key][dead["x"].index(2013)] for key in ("y", "low", "high")] == [None] * 3
    assert "2013, fleet 1, no row: withheld" in shared
    assert not {"index_qq", "index_residuals", "catch_reconciliation"} & {
        path.stem for path in (withheld / "csv").iterdir()
    }


def test_lengths_rest_on_enough_vessels(withheld):
    for name in ("mean_lengths", "length_frequencies"):
        shown = mart(withheld, name).dropna(subset="measured")
        assert len(shown) and shown.vessels.min() >= 3
    assert mart(withheld, "mean_lengths", year=2012, factor="area").mean_length.isna().all()
    assert mart(withheld, "length_frequencies", withheld="all").length_from.isna().all()
    assert withheld_years(withheld, "annual_bycatch_weight", analysis="pooled") == {2013}


def test_a_new_mart_and_hauls_without_a_vessel_fail_closed(tmp_path, caplog):
    rewrite(
        tmp_path,
        """create table new_mart as select 'secret figure' as value;
           update staging.stg_hauls set vessel_id = null where year = 2018""",
        judge_again=True,
    )
    assert "secret figure" not in everything_shared(tmp_path)
    assert "new_mart has no confidentiality rule" in caplog.text
    assert "new_mart has no confidentiality rule" in page(tmp_path)
    assert 2018 in withheld_years(tmp_path, "annual_bycatch", analysis="by_area")


def test_a_series_that_loses_one_haul_does_not_give_that_haul_away(tmp_path):
    """With one amount unknown, the summed series less the live one would leave that haul's live catch."""
    rewrite(
        tmp_path,
        """update staging.stg_catch set amount = null where haul_id = (
               select min(haul_id) from staging.stg_catch where species = 'dogfish' and disposition = 'dead'
           ) and species = 'dogfish' and disposition = 'dead';
           update intermediate.int_series_cells set unknown_hauls = 1""",
        judge_again=True,
    )
    in_2011 = mart(tmp_path, "annual_bycatch", analysis="by_area", year=2011).set_index(
        ["species", "disposition"]
    )
    assert set(in_2011.index[in_2011.withheld == "all"]) == {("dogfish", "dead"), ("both", "dead")}


PROBE = """<script>
const seen = {errors: window.errors};
const all = (selector) => [...document.querySelectorAll(selector)];
const drawn = () => all(".chart:has(.xtick)").length;
seen.charts = all(".chart").length;
seen.before = drawn();
for (const details of all("#species > details > details")) {
  details.open = /^(bayes|index|Lengths)/.test(details.textContent.trim());
}
seen.shown = all(".chart").filter((chart) => !chart.closest("details:not([open])")).length;
dispatchEvent(new Event("beforeprint"));
seen.printed = drawn();
seen.titles = all("#results .gtitle").map((title) => title.textContent);
Plotly.downloadImage = (figure, options) => Plotly.toImage(figure, options).then((url) => {
  seen.saved = [options.filename, decodeURIComponent(url).includes("Bycatch (sharks)")];
  document.body.textContent = "RESULT" + JSON.stringify(seen) + "END";
});
all("button").find((button) => button.textContent === "Save SVG").click();
</script>"""


@needs_chromium
def test_charts_draw_late_print_whole_and_save_in_chromium(whole, tmp_path):
    seen = probe(whole / "report.html", PROBE, tmp_path)
    assert seen["errors"] == []
    assert seen["before"] < 5 < seen["shown"] == seen["printed"] < seen["charts"]
    assert f"{RAY} (by_area)" in seen["titles"]
    assert seen["saved"] == ["figure-1-1", True]
    assert "default-src 'none'" in page(whole) and not re.search(r'(src|href)="(?!#)', page(whole))
