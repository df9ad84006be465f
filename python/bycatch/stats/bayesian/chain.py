"""One chain of the no-U-turn sampler, advanced a block of draws at a time.

A chain's whole state goes in and comes out of each call, so it does not matter which process runs it.
"""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import mici
import numpy as np
from numpy.random import Generator

from bycatch.stats.arrays import Floats, sum_by
from bycatch.stats.bayesian.coordinates import Coordinates
from bycatch.stats.bayesian.fleet import FleetEffort, draw_rates
from bycatch.stats.bayesian.model import BayesianModel
from bycatch.stats.bayesian.posterior import dispersion_at
from bycatch.stats.bayesian.predictive import replicate_cells

# Only the step size is left to learn: the coordinates do the work of a mass matrix.
WARMUP = 150
# Chains start up to this many approximate posterior SDs from the mode, in every direction.
START_RADIUS = 2.0
# At most 255 steps a draw. A fit needs about 15, so this only bounds the time that a hopeless one takes.
TREE_DEPTH = 8
DRAWS_PER_REPLICATE = 5
# To save memory, the draws of single cells are thinned further for every 5,000 cells of the fleet.
CELLS_PER_THINNING = 5000


@dataclass(frozen=True)
class Chain:
    position: Floats
    step_size: float
    rng: Generator
    effort_rng: Generator
    check_rng: Generator


class Block(NamedTuple):
    """Consecutive draws of one chain, one row each. The last three are thinned."""

    coefficients: Floats
    precision: Floats
    dispersion: Floats
    diverged: Floats
    totals: Floats
    """One column for each of the model's years."""
    rates: Floats
    """One column for each cell of the fleet."""
    bycatch: Floats
    replicates: Floats


def warm_up(
    model: BayesianModel, coordinates: Coordinates, acceptance: float, seed: list[int], effort_seed: list[int]
) -> Chain:
    """A chain from a random start, with its steps tuned to the `acceptance` rate."""
    rng, check_rng = np.random.default_rng(seed).spawn(2)
    start = rng.uniform(-START_RADIUS, START_RADIUS, coordinates.size)
    sampler = _sampler(model, coordinates, None, rng)
    state = _state(start)
    transition = sampler.transitions["integration_transition"]
    adapter = mici.adapters.DualAveragingStepSizeAdapter(acceptance)
    with np.errstate(all="ignore"):
        state.mom = sampler.system.sample_momentum(state, rng)
        adaptation = adapter.initialize(state, transition)
        for _ in range(WARMUP):
            state, statistics = _transit(sampler, state, rng)
            adapter.update(adaptation, state, statistics, transition)
    adapter.finalize(adaptation, state, transition, rng)
    return Chain(
        state.pos, transition.integrator.step_size, rng, np.random.default_rng(effort_seed), check_rng
    )


def advance(
    model: BayesianModel,
    fleet: FleetEffort,
    coordinates: Coordinates,
    chain: Chain,
    draws: int,
    thinning: int,
    check: bool,
) -> tuple[Chain, Block]:
    """Take more draws. `thinning` applies only to what is bulky: single cells, and replicated hauls."""
    sampler = _sampler(model, coordinates, chain.step_size, chain.rng)
    state = _state(chain.position)
    points, diverged = [], []
    with np.errstate(all="ignore"):
        for _ in range(draws):
            state, statistics = _transit(sampler, state, chain.rng)
            points.append(coordinates.point(model, state.pos))
            diverged.append(statistics["diverging"])
        coefficients, log_precision, logits, log_rates = map(np.array, zip(*points, strict=True))
        precision = np.exp(log_precision)
        dispersion = np.array([dispersion_at(model.priors, logit) for logit in logits])
        rates = draw_rates(model, fleet.cells, coefficients, precision**-0.5, log_rates, chain.rng)
        bycatch = rates * np.array([fleet.draw_effort(chain.effort_rng) for _ in range(draws)])
    replicates = [
        replicate_cells(model.hauls, log_rates[draw], dispersion[draw], chain.check_rng)
        for draw in range(0, draws if check else 0, thinning * DRAWS_PER_REPLICATE)
    ]
    stride = thinning * (1 + len(fleet.cells) // CELLS_PER_THINNING)
    block = Block(
        coefficients,
        precision,
        dispersion,
        diverged=np.array(diverged, dtype=float),
        totals=np.array([sum_by(fleet.years, draw, model.levels[0]) for draw in bycatch]),
        rates=rates[::stride],
        bycatch=bycatch[::stride],
        replicates=np.reshape(replicates, (-1, 2, len(model.cells))),
    )
    return replace(chain, position=state.pos), block


def _sampler(model: BayesianModel, coordinates: Coordinates, step_size: float | None, rng: Generator) -> Any:
    def gradient_and_energy(position: Floats) -> tuple[Floats, float]:
        value, gradient = coordinates.log_density(model, position)
        return -gradient, -value if np.isfinite(value) else np.inf

    system = mici.systems.EuclideanMetricSystem(
        lambda position: gradient_and_energy(position)[1], grad_neg_log_dens=gradient_and_energy
    )
    integrator = mici.integrators.LeapfrogIntegrator(system, step_size)
    return mici.samplers.DynamicMultinomialHMC(
        system, integrator, rng, max_tree_depth=TREE_DEPTH, termination_criterion=_has_turned
    )


def _has_turned(system: Any, first: Any, last: Any, momentum_sum: Any) -> bool:
    """mici's own criterion, for the identity metric. Its general form took a seventh of a small fit."""
    return first.mom @ momentum_sum < 0 or last.mom @ momentum_sum < 0


def _state(position: Floats) -> Any:
    return mici.states.ChainState(pos=position, mom=None, dir=1)


def _transit(sampler: Any, state: Any, rng: Generator) -> tuple[Any, dict[str, Any]]:
    """Draw a momentum, then follow a trajectory."""
    state, _ = sampler.transitions["momentum_transition"].sample(state, rng)
    return sampler.transitions["integration_transition"].sample(state, rng)
