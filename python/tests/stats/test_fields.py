"""Fields against the Matérn formula, a dense Gaussian process and simulated truth."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse, special, stats
from scipy.spatial.distance import cdist

from bycatch.stats.latent.laplace import LaplacePoint
from bycatch.stats.latent.prior import BlockPrecisions
from bycatch.stats.model import resolution
from bycatch.stats.model.closure import closure_curve
from bycatch.stats.model.clustering import draw_parts
from bycatch.stats.model.coarse_positions import find_heaping, find_rounding
from bycatch.stats.model.data import SITE, YEAR, ModelHauls, Predictors, Targets
from bycatch.stats.model.design import FieldsUnfit, ModelDesign
from bycatch.stats.model.fit import fit_model
from bycatch.stats.model.formula import ModelFormula
from bycatch.stats.model.parameters import parameters
from bycatch.stats.model.places import centre_of_gravity, far_distance, is_far, share_far
from bycatch.stats.model.prediction import all_drawn_sums, predict
from bycatch.stats.model.resolution import choose_with_fields
from bycatch.stats.model.selection import Search, held_out, spatial_blocks
from bycatch.stats.space.matern import MaternFields
from bycatch.stats.space.mesh import Mesh
from bycatch.stats.space.sites import find_sites

STEADY = ModelFormula("none", fields=((),))
YEARLY = ModelFormula("none", fields=((), (YEAR,)), persists=True)


def matern(distances, reach):
    scaled = np.maximum(np.sqrt(8) * distances / reach, 1e-12)
    return scaled * special.k1(scaled)


def great_circle(north, east):
    north, east = np.radians(north), np.radians(east)
    cosine = np.outer(np.sin(north), np.sin(north))
    cosine += np.outer(np.cos(north), np.cos(north)) * np.cos(east[:, None] - east)
    return 6371 * np.arccos(np.clip(cosine, -1, 1))


def field_at(points, reach, random, count=1):
    root = np.linalg.cholesky(matern(cdist(points, points), reach) + 1e-9 * np.eye(len(points)))
    return root @ random.normal(size=(len(points), count))


class Survey:
    """Hauls of unit effort at some of `points`, in km. Every point is predicted in every year."""

    def __init__(self, points, place, catch, year=None):
        year = np.zeros(len(place), int) if year is None else year
        self.sites, self.site = find_sites(points[:, 1], points[:, 0], is_degrees=False)
        self.sizes, ones = {YEAR: year.max() + 1}, np.ones(len(place))
        self.hauls = ModelHauls(
            Predictors({YEAR: year, SITE: self.site[place]}, {}), ones, 1.0 * catch, ones, None
        )
        years = np.arange(year.max() + 1)
        self.groups = Predictors({YEAR: years.repeat(len(points)), SITE: np.tile(self.site, len(years))}, {})
        self.targets = Targets(self.groups, np.arange(len(self.groups)), {}, np.ones(len(self.groups)))

    def design(self, formula, cutoff, reach):
        mesh = Mesh(self.sites, self.hauls.rows.codes[SITE], cutoff, reach)
        return ModelDesign(formula, self.hauls, self.sizes, self.groups, mesh)

    def choose(self, formula, asked=None, **options):
        search = Search(self.hauls, self.sizes, self.groups, formula, ["poisson"], [], "cross_validation")
        return choose_with_fields(replace(search, **options), self.sites, asked)


def lattice(side, width=100):
    return np.mgrid[0 : width : side * 1j, 0 : width : side * 1j].reshape(2, -1).T


def estimates(model):
    return {each.parameter: each for each in parameters(model, model.parts[0], {})}


def covariance_at_sites(mesh, reach):
    precision = BlockPrecisions([MaternFields(mesh, reach)]).at(np.log([reach])).matrix.toarray()
    basis = np.zeros((len(mesh.corners), mesh.size))
    np.put_along_axis(basis, mesh.corners, mesh.weights, axis=1)
    return basis @ np.linalg.solve(precision, basis.T)


@pytest.mark.parametrize(
    ("south", "west", "height", "width", "reach"),
    [(-1, 10, 2, 2, 110), (55, 170, 10, 20, 600), (-25, 150, 50, 50, 2500), (-88, 0, 8, 345, 900)],
    ids=["a bay", "the date line in the north", "an ocean", "round a pole"],
)
def test_the_covariance_is_materns_at_true_distances(south, west, height, width, reach):
    north, east = (lattice(24, 1) * [height, width] + [south, west]).T
    sites, site = find_sites(north, (east + 180) % 360 - 180, is_degrees=True)
    found = covariance_at_sites(Mesh(sites, site, reach / 12, reach), reach)[np.ix_(site, site)]
    errors = found - matern(great_circle(north, east), reach)
    assert np.abs(errors).mean() < 0.02
    assert np.abs(errors.diagonal()).max() < 0.2


def test_a_belt_round_the_globe_has_no_seam():
    north, east = np.mgrid[-20:21:5, -180:180:5].reshape(2, -1) * 1.0
    sites, site = find_sites(north, east, is_degrees=True)
    found = covariance_at_sites(Mesh(sites, site, 400, 3000), 3000)[np.ix_(site, site)]
    equator = np.flatnonzero(north == 0)
    assert found[equator, np.roll(equator, 2)] == pytest.approx(matern(1112, 3000), abs=0.06)


@settings(max_examples=10, deadline=None, derandomize=True, database=None)
@given(st.integers(0, 2**32 - 1), st.floats(0.5, 40), st.floats(0, 1))
def test_every_site_is_the_weighted_mean_of_its_corners(seed, cutoff, height):
    points = np.random.default_rng(seed).uniform(0, 100, (60, 2)) * [1, round(height, 1)]
    sites, site = find_sites(points[:, 1], points[:, 0], is_degrees=False)
    mesh = Mesh(sites, site[:30], cutoff, 20)
    np.testing.assert_allclose(
        (mesh.weights[..., None] * mesh.nodes[mesh.corners]).sum(axis=1), sites.points, atol=1e-6
    )
    assert (mesh.mass > 0).all()


def test_many_positions_are_rounded_to_near_sites():
    north, east = np.random.default_rng(0).uniform(0, 100, (2, 3000))
    sites, site = find_sites(north, east, is_degrees=False, most=400)
    assert 300 < len(sites.points) <= 400
    # 400 nodes on 100 km by 100 km are under 6 km apart.
    assert np.hypot(*(np.array(sites.surface.position(sites.points[site])) - [north, east])).max() < 4.2


@pytest.mark.parametrize("family", ["negative_binomial", "tweedie"])
def test_the_gradient_by_range_and_persistence_agrees_with_finite_differences(family):
    random, points = np.random.default_rng(0), lattice(8)
    place, year = random.integers(64, size=300), random.choice([0, 1, 3], 300)
    catch = random.negative_binomial(2, 1 / (1 + np.exp(field_at(points, 40, random)[place, 0])))
    survey = Survey(points, place, catch, year)
    problem = (
        fit_model(
            family,
            survey.design(replace(YEARLY, has_sd_priors=family == "tweedie"), 20, 40),
            survey.hauls,
            is_rough=True,
        )
        .points[0]
        .problem
    )
    at = np.array([0.3, 0.8, -0.5, *[0.6] * len(problem.family.squared), np.log(35), 0.4])
    differences = [
        (LaplacePoint(problem, at + step).objective - LaplacePoint(problem, at - step).objective) / 2e-2
        for step in 1e-2 * np.eye(len(at))
    ]
    assert LaplacePoint(problem, at).gradient == pytest.approx(differences, rel=5e-3, abs=2e-2)


def test_persistent_fields_have_the_covariance_of_an_ar1_series():
    sites, site = find_sites(*lattice(4).T, is_degrees=False)
    mesh = Mesh(sites, site, 30, 50)
    one = BlockPrecisions([MaternFields(mesh, 100)]).at(np.log([50])).matrix.toarray()
    series = BlockPrecisions([MaternFields(mesh, 100, 4, persists=True)]).at(
        np.array([np.log(50), np.arctanh(0.6)])
    )
    expected = np.kron(0.6 ** np.abs(np.subtract.outer(range(4), range(4))), np.linalg.inv(one))
    np.testing.assert_allclose(np.linalg.inv(series.matrix.toarray()), expected, atol=1e-9)
    assert series.log_determinant == pytest.approx(-np.linalg.slogdet(expected)[1])


@pytest.fixture(scope="module")
def small():
    """Counts in the west of a square, a fit on a fine mesh, and the dense process at the fit's parameters."""
    random, points = np.random.default_rng(3), lattice(30)
    place = random.choice(np.flatnonzero(points[:, 0] < 65), 150, replace=False)
    catch = random.poisson(np.exp(0.5 + field_at(points, 45, random)[place, 0]))
    survey = Survey(points, place, catch)
    model = fit_model("poisson", survey.design(STEADY, 2, 45), survey.hauls)
    point = model.points[0]
    covariance = point.sds[0] ** 2 * matern(cdist(points, points), np.exp(point.shapes[0]))
    precision, field = np.linalg.inv(covariance[np.ix_(place, place)]), np.zeros(150)
    for _ in range(50):
        mean = np.exp(point.beta[0] + field)
        field += np.linalg.solve(precision + np.diag(mean), catch - mean - precision @ field)
    return survey, model, place, covariance, precision, field


def test_the_likelihood_agrees_with_a_dense_gaussian_process(small):
    survey, model, _, _, precision, field = small
    mean = np.exp(model.points[0].beta[0] + field)
    expected = stats.poisson(mean).logpmf(survey.hauls.catch).sum() - field @ precision @ field / 2
    expected += (np.linalg.slogdet(precision)[1] - np.linalg.slogdet(precision + np.diag(mean))[1]) / 2
    assert model.log_likelihood == pytest.approx(expected, abs=0.5)


def test_predictions_are_the_dense_process_mean_and_not_its_mode(small):
    survey, model, place, covariance, precision, field = small
    beta, catch = model.points[0].beta[0], survey.hauls.catch
    # Importance sampling from the normal at the mode gives the exact posterior mean.
    proposal = stats.multivariate_normal(
        field, np.linalg.inv(precision + np.diag(np.exp(beta + field))), seed=0
    )
    drawn = proposal.rvs(20_000)
    logs = drawn @ catch - np.exp(beta + drawn).sum(axis=1) - (drawn @ precision * drawn).sum(axis=1) / 2
    kriging = covariance[:, place] @ precision
    left = covariance.diagonal() - (kriging * covariance[:, place]).sum(axis=1)
    expected = special.softmax(logs - proposal.logpdf(drawn)) @ np.exp(beta + drawn @ kriging.T + left / 2)
    found = predict(model, survey.targets).catch
    assert found == pytest.approx(expected, rel=0.15)
    assert found.sum() == pytest.approx(expected.sum(), rel=0.04)
    assert found.sum() > (expected.sum() + np.exp(beta + kriging @ field).sum()) / 2


def test_the_share_far_from_the_hauls_and_the_centre_of_gravity_are_those_by_hand(small):
    survey, model, place, *_ = small
    prediction, points = predict(model, survey.targets), lattice(30)
    beyond = cdist(points, points[place]).min(axis=1) > far_distance(model, survey.sites)
    assert share_far(prediction, survey.sites) == pytest.approx(
        [prediction.catch[beyond].sum() / prediction.catch.sum()]
    )
    draws = draw_parts(model, np.random.default_rng(0))[0]
    gravity = centre_of_gravity(prediction, draws, survey.sites)
    assert [*gravity.east, *gravity.north] == pytest.approx(np.average(points, 0, prediction.catch))
    drawn = all_drawn_sums(prediction, draws, sparse.eye_array(900, format="csr"))
    assert [*gravity.east_se, *gravity.north_se] == pytest.approx(
        (points.T @ drawn / drawn.sum(axis=0)).std(axis=1), rel=0.2
    )


def test_range_and_sd_are_recovered():
    random, found = np.random.default_rng(1), []
    points = random.uniform(0, 100, (700, 2))
    for field in field_at(points, 25, random, 6).T:
        survey = Survey(points, np.arange(700), random.poisson(np.exp(1 + 0.8 * field)))
        own = estimates(survey.choose(STEADY).model)
        assert abs(own["range"].estimate - 25) < 3 * own["range"].se
        assert own["resolution"].estimate < own["range"].estimate / 4
        found.append([own["range"].estimate, own["sd space"].estimate])
    assert np.mean(found, axis=0) == pytest.approx([25, 0.8], rel=0.15)


def test_persistence_and_the_yearly_sd_are_recovered():
    random, points = np.random.default_rng(2), lattice(13)
    steady, *fields = field_at(points, 45, random, 9).T
    for year in range(1, 8):
        fields[year] = 0.7 * fields[year - 1] + np.sqrt(1 - 0.7**2) * fields[year]
    year, place = np.divmod(np.arange(8 * 169), 169)
    catch = random.poisson(np.exp(2 + 0.5 * steady[place] + 0.7 * np.array(fields)[year, place]))
    survey = Survey(points, place, catch, year)
    found = estimates(fit_model("poisson", survey.design(YEARLY, 8, 45), survey.hauls))
    assert found["persistence"].estimate == pytest.approx(0.7, abs=0.12)
    assert found["sd space:year"].estimate == pytest.approx(0.7, rel=0.2)
    # A mesh is rougher from node to node than the field that it stands for, which lengthens the fitted range.
    assert 40 < found["range"].estimate < 65


@pytest.mark.parametrize("family", ["negative_binomial_1", "tweedie", "delta_gamma", "delta_lognormal"])
def test_every_family_finds_a_hot_spot(family):
    random, points = np.random.default_rng(4), lattice(15)
    truth = 0.4 + 4 * np.exp(-((points - 30) ** 2).sum(axis=1) / 800)
    place = random.integers(225, size=1200)
    catch = random.poisson(truth[place] * random.gamma(4, 1 / 4, 1200))
    survey = Survey(points, place, catch)
    found = predict(survey.choose(STEADY, families=[family]).model, survey.targets).catch
    assert found.sum() == pytest.approx(truth.sum() * catch.sum() / truth[place].sum(), rel=0.06)
    assert np.corrcoef(found, truth)[0, 1] > 0.95


def years_of_counts(rates, seed, hauls=1200):
    random = np.random.default_rng(seed)
    place = random.integers(len(rates), size=hauls)
    return Survey(lattice(15), place, random.poisson(rates[place]), random.integers(4, size=hauls))


def test_cross_validation_says_when_space_helps():
    helped, flat = (
        years_of_counts(rates, 5).choose(STEADY, tries_without_fields=True)
        for rates in (np.exp(np.sin(lattice(15)[:, 0] / 15)), np.ones(225))
    )
    assert [trial.formula.text for trial in helped.trials] == ["1", "space"]
    assert helped.trials[1].cross_validation < 0.8 * helped.trials[0].cross_validation
    assert helped.model.design.fields
    assert flat.trials[1].cross_validation == pytest.approx(flat.trials[0].cross_validation, rel=0.005)


def test_folds_keep_neighbours_and_trips_together():
    random = np.random.default_rng(6)
    points = random.uniform(0, 100, (3000, 2))
    survey = Survey(points, np.arange(3000), random.poisson(1, 3000))
    fold = np.argmax(list(held_out(survey.hauls, spatial_blocks(survey.hauls, survey.sites))), axis=0)
    nearest = (cdist(points, points) + 1e3 * np.eye(3000)).argmin(axis=1)
    # One in five would by chance.
    assert (fold == fold[nearest]).mean() > 0.85
    by_trip = replace(survey.hauls, trip=np.arange(3000) // 3)
    fold = np.argmax(list(held_out(by_trip, spatial_blocks(by_trip, survey.sites))), axis=0)
    assert not np.ptp(fold.reshape(-1, 3), axis=1).any()


def curve_of(survey, formula):
    model = fit_model("poisson", survey.design(formula, 7, 20), survey.hauls)
    groups = survey.groups.codes
    with np.errstate(all="ignore"):
        return closure_curve(
            predict(model, survey.targets), groups[YEAR], groups[SITE], survey.hauls.rows.codes[SITE]
        )


def test_a_closure_of_a_lasting_hot_spot_avoids_its_true_share():
    rates = np.where(lattice(15)[:, 0] < 20, 6.0, 1.0)
    curve = curve_of(years_of_counts(rates, 7), STEADY)
    # A fifth of the effort has 6 / (6 + 4) of the catch. Moved elsewhere, the fleet's rate falls from 2 to 1.
    assert np.interp(0.2, curve.effort_closed, curve.bycatch_avoided) == pytest.approx(0.6, abs=0.03)
    assert np.interp(0.2, curve.effort_closed, curve.bycatch_avoided_if_moved) == pytest.approx(0.5, abs=0.04)


def test_hot_spots_that_move_each_year_promise_nothing():
    random, points = np.random.default_rng(8), lattice(15)
    year, place = np.divmod(np.arange(4 * 225).repeat(2), 225)
    catch = random.poisson(np.exp(1 + field_at(points, 15, random, 4)[place, year]))
    curve = curve_of(Survey(points, place, catch, year), replace(YEARLY, persists=False))
    assert np.interp(0.3, curve.effort_closed, curve.bycatch_avoided) == pytest.approx(0.3, abs=0.07)
    assert np.interp(0.3, curve.effort_closed, curve.bycatch_avoided_in_sample) > 0.45


def test_fields_past_the_limit_are_refused_before_any_fit(monkeypatch):
    monkeypatch.setattr(resolution, "fit_candidate", lambda *_, **__: pytest.fail("A fit was started."))
    points = lattice(50)
    survey = Survey(points, np.arange(2500), np.ones(2500), np.arange(2500) % 20)
    [trial] = survey.choose(YEARLY, asked=1).trials
    assert isinstance(trial.failure, FieldsUnfit)
    assert "52,500 values (21 × 2,500 nodes), and the limit is 40,000" in str(trial.failure)


def test_hauls_at_a_few_places_have_no_field_and_auto_does_without():
    survey = Survey(lattice(3), np.arange(90) % 9, np.arange(90) % 4)
    assert "10 places or more" in str(survey.choose(STEADY).trials[0].failure)
    assert survey.choose(STEADY, tries_without_fields=True).chosen.formula.text == "1"


def scattered(form):
    random = np.random.default_rng(0)
    north, east = random.uniform(0, 1, (2, 60))
    return {
        "a sea": (40 + 4 * north, 6 * east),
        "a line": (0 * north, 6 * east),
        "a pier and a stray": (np.append(40 + 1e-8 * north[1:], 45), 1e-8 * east),
        "the globe": (np.degrees(np.arcsin(2 * north - 1)), 360 * east - 180),
    }[form]


@pytest.mark.parametrize("is_degrees", [True, False])
@pytest.mark.parametrize("asked", [None, 1e-12, 15_000, 20_000, 1e300])
@pytest.mark.parametrize("form", ["a sea", "a line", "a pier and a stray", "the globe"])
def test_any_resolution_and_any_positions_give_a_fit_or_a_reason(form, asked, is_degrees):
    sites, site = find_sites(*scattered(form), is_degrees=is_degrees)
    rows, ones = Predictors({YEAR: 0 * site, SITE: site}, {}), np.ones(60)
    hauls = ModelHauls(rows, ones, 1.0 * (np.arange(60) % 3), ones, None)
    choice = choose_with_fields(Search(hauls, {YEAR: 1}, rows, STEADY, ["poisson"], [], "aic"), sites, asked)
    if choice.model:
        assert choice.model.predicted_catch.sum() == pytest.approx(60, rel=0.2)
    else:
        assert "`space_resolution" in str(choice.trials[0].failure)
    if form in ("a sea", "a line"):
        assert bool(choice.model) == (asked is None)


@pytest.mark.parametrize(("fields", "least", "most"), [(((),), 0, 0), (((), (YEAR,)), 0.2, 0.5)])
def test_under_yearly_fields_only_a_years_own_hauls_are_near(fields, least, most):
    """The west is surveyed in one year, and the east in the next."""
    points = lattice(16)
    catch = np.random.default_rng(0).poisson(np.exp(1 + points[:, 1] / 100))
    survey = Survey(points, np.arange(256), catch, (points[:, 0] > 50).astype(int))
    model = fit_model("poisson", survey.design(ModelFormula("none", fields=fields), 20, 50), survey.hauls)
    far = is_far(model, survey.groups, survey.sites).reshape(2, -1)
    assert least <= far[0].mean() <= most
    assert not far[0, points[:, 0] < 50].any() and not far[1, points[:, 0] > 50].any()


def test_a_logbook_on_a_coarse_lattice_is_told_from_an_exact_one():
    """The rate is 9 within 10 km of the edge between two rows of squares, and 1 at their centres."""
    random, centres = np.random.default_rng(0), lattice(2, 50) + 25
    points = np.vstack([centres, random.uniform(0, 100, (400, 2))])
    catch = random.poisson(1 + 8 * (np.abs(points[4:, 1] - 50) < 10))
    survey = Survey(points, np.arange(4, 404), catch)
    model = fit_model("poisson", survey.design(STEADY, 6, 50), survey.hauls)
    assert find_rounding(model, survey.groups, survey.sites) is None
    distance, change = find_rounding(model, survey.groups.take(slice(4)), survey.sites)
    assert distance == pytest.approx(50 / np.sqrt(2 * np.pi), rel=0.1)
    assert change == pytest.approx(1 / 2.6 - 1, abs=0.1)


def test_each_year_is_judged_for_coarse_positions_and_for_piles():
    """The logbook is exact in year 0, at centres in year 1, and has 30% of its effort at a port in year 2.

    The rate is 9 on a fifth of the grounds and 1 elsewhere, so its mean is 2.6. The port has 1.
    """
    random, centres = np.random.default_rng(0), lattice(2, 50) + 25
    points = np.vstack([centres, random.uniform(0, 100, (1200, 2))])
    catch = random.poisson(1 + 8 * (np.abs(points[4:604, 1] - 50) < 10))
    survey = Survey(points, np.arange(4, 604), catch, np.arange(600) % 3)
    model = fit_model("poisson", survey.design(STEADY, 6, 50), survey.hauls)
    exact = np.arange(4, 1204)
    place, year = np.r_[exact, :4, exact, 0], np.repeat([0, 1, 2], [1200, 4, 1201])
    groups, effort = (
        Predictors({YEAR: year, SITE: survey.site[place]}, {}),
        np.r_[np.ones(2404), 1200 * 3 / 7],
    )
    targets = Targets(groups, np.arange(len(year)), {}, effort)
    rounded = [find_rounding(model, groups, survey.sites, each) for each in (None, 0, 1, 2)]
    assert [each is not None for each in rounded] == [False, False, True, False]
    assert rounded[2].change == pytest.approx(1 / 2.6 - 1, abs=0.1)
    predicted = predict(model, targets).catch
    assert find_heaping(model, targets, predicted, survey.sites, 0) is None
    share, change = find_heaping(model, targets, predicted, survey.sites, 2)
    assert share == pytest.approx(0.3)
    assert change == pytest.approx(0.3 / 2.6 + 0.7 - 1, abs=0.04)


def test_a_station_that_observers_visit_too_is_no_pile():
    random = np.random.default_rng(1)
    place = np.r_[np.zeros(100, int), 1:201]
    survey = Survey(random.uniform(0, 100, (600, 2)), place, random.poisson(2, 300))
    model = fit_model("poisson", survey.design(STEADY, 15, 50), survey.hauls)
    targets = replace(survey.targets, effort=np.r_[300, np.ones(599)])
    assert find_heaping(model, targets, predict(model, targets).catch, survey.sites, 0) is None
