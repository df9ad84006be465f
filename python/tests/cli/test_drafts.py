"""What `bycatch init` makes of invented tables: the right key, or a question."""

import random
import zipfile

import pytest
import yaml
from click.testing import CliRunner
from exchange_files import EXCHANGE
from hypothesis import given, settings
from hypothesis import strategies as st

from bycatch.cli.main import main
from bycatch.study.load import FILL_IN, InvalidStudy, load_study

FLEET = "year,hours\n2020,5000\n"


def table(header, rows):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)]) + "\n"


def hauls(year=2020, extra="", more=lambda haul: ()):
    rows = [(haul, year, 1 + haul * year % 7 / 2, *more(haul)) for haul in range(1, 13)]
    return table(f"haul,year,hours{extra}", rows)


def survey(year):
    return hauls(year, ",sharks", lambda haul: [haul * year % 3])


def catch(extra, more):
    """Two species in each of ten hauls."""
    return table(f"haul,species,{extra}", [(n // 2 + 1, ("cod", "ray")[n % 2], *more(n)) for n in range(20)])


class Drafted:
    def __init__(self, folder, files):
        for name, text in files.items():
            (folder / name).write_text(text, encoding="utf-8")
        self.folder = folder
        self.result = CliRunner().invoke(main, ["init", str(folder)], catch_exceptions=False)
        assert self.result.exit_code == 0
        self.text = (folder / "study.yml").read_text(encoding="utf-8")
        self.keys = yaml.safe_load(self.text)

    @property
    def study(self):
        return load_study(self.folder)

    @property
    def open(self):
        """Each key that stops the build, and the comment beside it."""
        with pytest.raises(InvalidStudy) as invalid:
            load_study(self.folder)
        assert {finding.value for finding in invalid.value.findings} == {FILL_IN}
        said = dict(line.strip().partition(": ")[::2] for line in self.result.stdout.splitlines())
        return {finding.column: said[finding.column] for finding in invalid.value.findings}

    def filled(self, *answers):
        text = self.text
        for answer in answers:
            text = text.replace(FILL_IN, answer, 1)
        (self.folder / "study.yml").write_text(text, encoding="utf-8")
        return self.study


@pytest.fixture
def drafted(tmp_path):
    return lambda files=None, **csv: Drafted(
        tmp_path, (files or {}) | {f"{n}.csv": t for n, t in csv.items()}
    )


@pytest.mark.parametrize("header", ["Row number", "row_no", "Record", "X", "no"])
def test_a_row_number_is_not_the_catch(drafted, header):
    draft = drafted(hauls=hauls(), catch=catch(header, lambda n: [n + 1]))
    assert draft.study.catch.amount is None
    assert "each row is one animal" in draft.result.stdout


@pytest.mark.slow
def test_check_counts_the_rows_of_a_draft_and_not_their_numbers(drafted):
    tows = table("haul,trip,vessel,year,hours", [(n + 1, n // 3, n // 6, 2020, 2.5) for n in range(12)])
    fish = table("Row number,haul,species", [(n + 1, n % 10 + 1, "cod") for n in range(73)])
    logbook = table("trip,year,hours,species", [(n // 2, 2020, 100, ("cod", "ray")[n % 2]) for n in range(6)])
    result = CliRunner().invoke(main, ["check", str(drafted(tows=tows, fish=fish, logbook=logbook).folder)])
    lines = [" ".join(line.split()) for line in result.stdout.splitlines()]
    assert (result.exit_code, lines[-1]) == (0, "cod 73 10 8")
    # 12 hauls of 2.5 hours, and 3 trips of 100.
    assert {"hauls 12, from 2 vessels", "trips 4", "coverage 10% of the fleet's effort in 2020"} <= set(lines)


def test_counts_that_all_differ_are_no_row_number(drafted):
    assert drafted(hauls=hauls(), catch=catch("number", lambda n: [n * n + 1])).study.catch.amount == "number"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("extra", "more"),
    [
        ("subsample_count", lambda n: [n % 5 + 1]),
        ("subsample_count,total_count", lambda n: [n % 5 + 1, n % 5 * 7]),
        ("count,kg", lambda n: [n % 5 + 1, n * 1.5]),
        ("Fish number", lambda n: [n % 2 + 1]),
        ("Shark no", lambda n: [n + 101]),
        ("kept,discarded", lambda n: [n % 5 + 1, n % 3]),
        ("total,factor", lambda n: [n % 5 + 1, n % 3 + 1]),
        ("total_count,factor", lambda n: [n % 5 + 1, n % 3 + 1]),
        ("cpue", lambda n: [n / 7]),
        ("antall", lambda n: [n % 5 + 1]),
    ],
)
def test_an_amount_that_is_not_plain_is_asked_for(drafted, extra, more):
    draft = drafted(hauls=hauls(), catch=catch(extra, more))
    assert list(draft.open) == ["catch.amount"]
    assert all(header in draft.open["catch.amount"] for header in extra.split(","))


@pytest.mark.parametrize("header", ["Row number", "subsample_count"])
def test_a_row_number_or_subsample_is_no_species_among_the_hauls_columns(drafted, header):
    draft = drafted(hauls=hauls(extra=f",{header}", more=lambda haul: [haul - 1]))
    assert "catch.columns.FILL_IN" in draft.open


def test_a_total_beside_lengths_is_asked_about(drafted):
    rows = [(n // 3 + 1, "cod", 30 + n, 5 + n // 3) for n in range(30)]
    assert list(drafted(hauls=hauls(), catch=table("haul,species,length,count", rows)).open) == [
        "catch.amount"
    ]


def test_a_second_years_survey_is_more_hauls_and_no_logbook(drafted):
    study = drafted(spring_cruise=survey(2019), later_cruise=survey(2020)).study
    assert (study.hauls.file, study.fleet) == (["later_cruise.csv", "spring_cruise.csv"], None)
    assert study.hauls.id == ["haul", "year"]


def test_a_second_survey_with_other_columns_is_asked_about(drafted):
    other = table("station,date,minutes,rays", [(n, "2021-05-01", 30, n % 2) for n in range(9)])
    draft = drafted(first=survey(2020), second=other)
    assert "fleet" not in draft.keys
    assert "first.csv; second.csv" in draft.open["hauls.file"]


@pytest.mark.parametrize("line", ["Downloaded on 2020-05-01", "Hauls, by year, of the survey\n"])
def test_a_line_of_text_is_not_the_hauls(drafted, line):
    draft = drafted({"hauls.txt": line}, data=survey(2020))
    assert draft.study.hauls.file == ["data.csv"]
    assert "Left out hauls.txt" in draft.result.stderr


def test_a_line_of_text_alone_gives_no_draft(tmp_path):
    (tmp_path / "hauls.txt").write_text("Survey of 2020, all hauls\n")
    assert CliRunner().invoke(main, ["init", str(tmp_path)]).exit_code == 1
    assert not (tmp_path / "study.yml").exists()


def test_a_table_of_yearly_totals_is_not_taken_for_hauls(drafted):
    assert "hauls.file" in drafted(results="year,bycatch\n2019,140\n2020,110\n").open


def test_eleven_yearly_files_are_one_table(drafted):
    files = {f"tows{year}.csv": survey(year) for year in range(2010, 2021)}
    files["tows2015.csv"] = hauls(2015, ",sharks,comment", lambda haul: [1, "calm"])
    study = drafted(files, logbook=FLEET).study
    assert (study.hauls.file, study.fleet.file) == (list(files), ["logbook.csv"])


@pytest.mark.parametrize("text", ["", "tow,yr,dur,n\n1,2021,2,0\n"], ids=["empty", "renamed"])
def test_a_year_that_does_not_fit_is_not_passed_over(drafted, text):
    draft = drafted(tows2019=survey(2019), tows2020=survey(2020), tows2021=text)
    assert "tows2021.csv" in draft.open["hauls.file"]


def test_a_copy_is_not_added_to_its_original(drafted):
    assert "count twice" in drafted({"tows (2).csv": survey(2020)}, tows=survey(2020)).open["hauls.file"]


def test_one_table_and_a_logbook_that_repeats_its_trips(drafted):
    rows = [(n // 2, 2020, n // 2 + 1, ("cod", "ray")[n % 2], n % 3 + 1) for n in range(12)]
    trips = [(n // 2, 2020, 50 + n // 2, ("cod", "hake")[n % 2], 7 * n) for n in range(12)]
    study = drafted(
        observer=table("haul,year,hours,species,count", [*rows, (9, 2020, 2, "", "")]),
        logbook=table("trip,year,hours,species,kg", trips),
    ).study
    assert (
        (study.hauls.file, study.hauls.id)
        == (study.catch.file, study.catch.haul)
        == (["observer.csv"], ["haul"])
    )
    assert (study.catch.amount, study.fleet.id, study.fleet.effort) == ("count", ["trip"], ["hours"])


def test_a_table_with_no_empty_haul_is_remarked_on(drafted):
    rows = [(n // 2, 2020, n // 2 + 1, ("cod", "ray")[n % 2], 2) for n in range(12)]
    assert "caught nothing" in drafted(observer=table("haul,year,hours,species,count", rows)).result.stdout


@pytest.mark.parametrize(
    "logbook",
    [
        table("trip,year,hours", [(n // 3, 2020, 12) for n in range(12)]),
        table(
            "vessel,date,hours,species", [(n // 2, "2020-05-01", 9, ("cod", "ray")[n % 2]) for n in range(12)]
        ),
    ],
    ids=["like days", "no trip"],
)
def test_effort_that_may_be_repeated_is_asked_about(drafted, logbook):
    assert list(drafted(hauls=survey(2020), logbook=logbook).open) == ["fleet.id"]


def test_hauls_that_are_numbered_within_trips(drafted):
    sets = [(n // 3, n % 3 + 1, 2020, 2 + n, "ab"[n // 6]) for n in range(12)]
    animals = [(n // 3, n % 3 + 1, "petrel", ("dead", "alive")[n % 2]) for n in (0, 4, 4, 5, 9)]
    study = drafted(
        sets=table("trip,set,year,hours,region", sets),
        birds=table("trip,set,species,status", animals),
        logbook="year,region,hours\n2020,a,900\n2020,b,800\n",
    ).study
    assert sorted(study.hauls.id) == ["set", "trip"] and study.catch.haul == study.hauls.id
    assert (study.catch.amount, study.catch.disposition, study.hauls.trip) == (None, "status", ["trip"])
    first, second = study.analyses.values()
    assert (first.method, second.method, second.clusters) == ("recommended", "ratio", "trip")
    assert first.strata == second.strata == ["region"]


def test_trips_are_clusters_without_a_logbook_too(drafted):
    study = drafted(hauls=hauls(extra=",TripID,sharks", more=lambda haul: [haul // 4, haul % 2])).study
    assert study.analyses["main"].clusters == "trip"


def test_a_count_is_raised_by_its_factor(drafted):
    draft = drafted(hauls=hauls(), catch=catch("count,raising_factor", lambda n: [n, n % 4 + 1]), fleet=FLEET)
    assert (draft.study.catch.amount, draft.study.analyses["main"].method) == (
        ["count", "raising_factor"],
        "ratio",
    )


def test_a_share_beside_a_factor_is_not_applied_twice(drafted):
    sorted_in_part = hauls(extra=",sorted", more=lambda haul: [0.5])
    draft = drafted(hauls=sorted_in_part, catch=catch("count,factor", lambda n: [n, 2]))
    assert list(draft.open) == ["hauls.sampled"]


def test_discards_are_raised_by_the_catch_kept(drafted):
    rows = [(n, n // 3, 2020, 4, n % 4 * 100, n % 3) for n in range(12)]
    draft = drafted(
        hauls=table("haul,trip,year,raising,kept,skates", rows), landings="year,kept\n2020,90000\n"
    )
    assert list(draft.open) == ["hauls.weight"]
    study = draft.filled("raising")
    assert (study.hauls.effort, study.hauls.zero_effort, study.catch.columns) == (
        ["kept"],
        "keep",
        {"skates": "skates"},
    )


def test_hooks_set_are_not_taken_for_hooks_watched(drafted):
    rows = [(n, 2020, 1000, 300 + n, n % 2) for n in range(12)]
    draft = drafted(sets=table("set,year,hooks,hooks observed,birds", rows), fleet="year,hooks\n2020,9000\n")
    assert "hooks, hooks observed" in draft.open["hauls.effort"]


def test_the_weight_of_a_sample_is_asked_about(drafted):
    weighed = hauls(extra=",total_kg,sample_kg", more=lambda haul: [90 + haul, 10])
    assert list(drafted(hauls=weighed, catch=catch("count", lambda n: [n % 4])).open) == ["hauls.sampled"]


def test_a_type_of_trip_is_no_trip(drafted):
    draft = drafted(hauls=hauls(extra=",trip_type,sharks", more=lambda haul: ["ab"[haul % 2], haul % 3]))
    assert draft.study.hauls.trip is None


@pytest.mark.parametrize(("species", "role"), [("cod", "sizes"), ("turtle", "catch")])
def test_measured_animals_are_a_sample_only_of_species_in_the_catch(drafted, species, role):
    measured = table("haul,species,length", [(n + 1, species, 40 + n) for n in range(5)])
    draft = drafted(hauls=hauls(), catch=catch("count", lambda n: [n % 4]), measured=measured)
    assert "measured.csv" in (draft.study.sizes.file if role == "sizes" else draft.open["catch.file"])


def test_effort_by_years_and_strata(drafted):
    tows = hauls(extra=",area,sharks", more=lambda haul: [("north", "south")[haul % 2], haul % 3])
    draft = drafted(tows=tows, effort="Year,North,South,Total\n2020,500,600,1100\n")
    assert list(draft.open) == ["fleet.effort_scale"]
    study = draft.filled("1")
    assert (study.fleet.across, study.fleet.columns) == ("area", ["North", "South"])
    assert study.analyses["main"].strata == ["area"]


def test_effort_by_strata_and_years(drafted):
    tows = hauls(extra=",area,sharks", more=lambda haul: ["ab"[haul % 2], haul % 3])
    study = drafted(tows=tows, effort="area,X2019,X2020\na,500,600\nb,70,80\n").filled("1")
    assert (study.fleet.across, study.fleet.year, study.analyses["main"].strata) == ("year", None, ["area"])


def test_effort_beside_the_catch(drafted):
    bare = table("haul,year", [(haul, 2020) for haul in range(1, 11)])
    study = drafted(hauls=bare, catch=catch("hours,count", lambda n: [n // 2 + 1.5, n % 4])).study
    assert (study.hauls.effort, study.hauls.effort_in, study.catch.amount) == (["hours"], "catch", "count")


def test_a_second_column_of_effort_is_offered_where_the_first_is_blank(drafted):
    rows = [(n, 2020, *((2, "") if n % 4 else ("", 90)), n % 3) for n in range(12)]
    draft = drafted(hauls=table("haul,year,hours,minutes,rays", rows), fleet=FLEET)
    assert list(draft.open) == ["hauls.effort_if_blank", "hauls.effort_if_blank_scale"]
    assert draft.filled("minutes", "0.0167").hauls.effort_if_blank == ["minutes"]


def test_areas_of_strata_have_no_year(drafted):
    rows = [(n, 2020, 0.1 + n / 50, ("shelf", "slope")[n % 2], n * 1.5) for n in range(12)]
    study = drafted(
        hauls=table("haul,year,km2,stratum,kg", rows), areas="stratum,km2\nshelf,90\nslope,45\n"
    ).study
    assert (study.fleet.effort, study.fleet.is_dated, study.analyses["main"].strata) == (
        ["km2"],
        False,
        ["stratum"],
    )
    assert study.catch_unit == "kg"


def test_fishing_years_ask_for_their_first_month(drafted):
    rows = [(n, 2020, f"2020-{n:02}-15", 2, n % 2) for n in range(1, 13)]
    draft = drafted(
        hauls=table("haul,year,date,hours,crabs", rows), fleet="year,hours\n2019/20,9\n2020/21,8\n"
    )
    assert list(draft.open) == ["year_starts"]
    study = draft.filled("10")
    assert (study.hauls.year, study.hauls.date) == (None, "date")


def test_a_flag_of_failed_hauls_is_asked_about(drafted):
    draft = drafted(hauls=hauls(extra=",valid,sharks", more=lambda haul: ["YN"[haul == 3], haul % 2]))
    assert list(draft.open) == ["analyses.main.where.valid"]
    assert draft.filled("Y").analyses["main"].where == {"valid": ["Y"]}


def test_strata_that_only_the_fleet_has_are_suggested(drafted):
    draft = drafted(hauls=survey(2020), logbook="year,area,hours\n2020,1,900\n2020,2,800\n")
    assert draft.study.analyses["main"].strata == []
    assert "factors.area: No stratum" in draft.result.stdout


def test_the_members_of_an_archive_are_tables(drafted, tmp_path):
    with zipfile.ZipFile(tmp_path / "export.zip", "w") as archive:
        for name, text in {"t2019": survey(2019), "t2020": survey(2020), "x/logbook": FLEET}.items():
            archive.writestr(f"{name}.csv", text)
    study = drafted().study
    assert (study.hauls.file, study.hauls.member) == (["export.zip"], ["t2019.csv", "t2020.csv"])
    assert study.fleet.member == ["x/logbook.csv"]


@pytest.mark.parametrize("is_split", [False, True])
def test_an_exchange_file_is_read_by_its_records(drafted, is_split):
    lines = EXCHANGE.splitlines(keepends=True)
    files = (
        {"HH.csv": "".join(lines[:6]), "HL.csv": "".join(lines[6:15])} if is_split else {"e.csv": EXCHANGE}
    )
    study = drafted(files).study
    assert study.hauls.file == study.catch.file == list(files)
    assert (study.hauls.records, study.catch.records, study.catch.amount) == ("HH", "HL", "NumberInHaul")


@pytest.mark.parametrize("place", ["title: FILL_IN", "factors: [area, FILL_IN]", "factors: {FILL_IN: }"])
def test_fill_in_stops_a_study_wherever_it_is(tmp_path, place):
    (tmp_path / "study.yml").write_text(
        f"hauls: {{file: a, year: y}}\ncatch: {{columns: {{a: b}}}}\n{place}\n"
    )
    with pytest.raises(InvalidStudy, match="still FILL_IN") as invalid:
        load_study(tmp_path)
    assert [finding.row for finding in invalid.value.findings] == [3]


HEADERS = [
    *(
        "haul",
        "set no",
        "trip",
        "vessel",
        "year",
        "date",
        "hours",
        "hooks",
        "species",
        "count",
        "kg",
        "factor",
    ),
    *("area", "valid", "length", "sorted", "kept", "fate", "2019", "2020", "a: #b", "null", "sharks", "se"),
]
CELLS = [
    ["1", "2", "3"],
    ["0", "0.5", ""],
    ["2019", "2020"],
    ["2020-01-05"],
    ["cod", "ray", ""],
    ["2019/20"],
    [""],
]


@pytest.mark.slow
@settings(max_examples=25, deadline=None, derandomize=True, database=None)
@given(st.integers(0, 10**9))
def test_any_draft_is_valid_but_for_its_questions(tmp_path_factory, seed):
    draw = random.Random(seed)
    files = {"tows.csv": survey(2020)} if seed % 2 else {}
    for name in draw.sample(["hauls", "catch", "logbook", "effort", "other"], draw.randint(1, 3)):
        headers = ["year", *draw.sample(HEADERS[:4] + HEADERS[5:], draw.randint(2, 8)), "id"]
        kinds = [CELLS[2], *draw.choices(CELLS, k=len(headers) - 2)]
        rows = [[*map(draw.choice, kinds), n] for n in range(draw.randint(1, 9))]
        files[f"{name}.csv"] = table(",".join(headers), rows)
    draft = Drafted(tmp_path_factory.mktemp("any"), files)
    assert draft.open if "replace FILL_IN" in draft.result.stdout else draft.study.analyses


@pytest.mark.parametrize(
    ("headers", "north", "expected"),
    [
        ("Latitude,start_lon", 45.5, ("Latitude", "start_lon")),
        ("lat_deg,lon_deg", 45, None),
        ("lat,lon", 4530, None),
    ],
)
def test_a_position_is_drafted_only_where_it_is_plainly_degrees(drafted, headers, north, expected):
    draft = drafted(hauls=hauls(2020, f",sharks,{headers}", lambda haul: [haul % 3, north, -haul]))
    position = draft.study.hauls.position
    assert (position and (position.latitude, position.longitude)) == expected
    assert "position:" in draft.text
