"""Simulated panels whose true σ and m̄ are known, from the model's own world to a realistic one."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from riskprice.models.firm import Array, default_exponent, equity_value
from riskprice.settings.specification import Specification

# These are near the figures of the thesis's panel.
FIRMS = 320
COMMON_SHARE = 0.11  # of the variance of shocks
USUAL_SIGMA, SIGMA_SPREAD = 0.17, 0.48  # the median of σ, and the spread of its log
USUAL_PREMIUM, PREMIUM_ELASTICITY, PREMIUM_SPREAD = 0.043, 0.2, 0.25
SIZE_SPREAD = 1.1  # of ln δ in the first year
GROWTH = 0.08
COMMON_DRIFT, COMMON_PERSISTENCE = 0.13, 0.5  # of the log volatility that all firms share
CRISIS = 0.4  # the share by which premiums are higher in the middle year
CALMEST_SECTOR, WILDEST_SECTOR = 0.10, 0.33  # the median of σ in each
SPREAD_IN_SECTOR = 0.3  # of ln σ

GARCH_NEWS, GARCH_MEMORY = 0.2, 0.7  # the weights of last year's squared shock and its variance
GARCH_BURN_IN = 50  # years, after which the variance has forgotten its start
CRASH_SIZE = 4.0  # in standard deviations of an ordinary year's shock


@dataclass(frozen=True)
class World:
    """How a panel departs from the model. In each, the true σ is that of δ in the long run."""

    years: int = 20
    one_mbar: bool = False  # otherwise firms have much the same premium m̄σ
    tail: float = 0.0  # degrees of freedom of Student's t; 0 for normal shocks
    transitory: float = 0.0  # the share of growth's variance that is undone a year later
    drift: float = 0.0  # the spread of a firm's log volatility over time
    persistence: float = 0.75  # its autocorrelation
    size_slope: float = 0.0  # of ln σ on log size
    garch: bool = False  # a firm's large shock raises its variance in the years after
    crash_chance: float = 0.0  # that a firm's δ crashes in a year
    sectors: int = 1  # of equal size, and evenly spaced in ln σ
    sector_share: float = 0.0  # of the variance of shocks, the part that a sector's firms share


REALISTIC = {"size_slope": -0.15, "transitory": 0.1, "drift": 0.45}
WORLDS = {
    "One m̄ for all firms": World(one_mbar=True),
    "t(5) shocks": World(tail=5),
    "Transitory noise": World(transitory=0.1),
    "Drift": World(drift=0.45),
    "Realistic": World(**REALISTIC),
    "Ten years": World(years=10),
    "Ten years, realistic": World(years=10, **REALISTIC),
}
# The estimator's corrections are scaled on t(5) and on the drift above. These differ from both.
HARDER_WORLDS = {
    "t(4) shocks": World(tail=4),
    "Mild drift": World(drift=0.3),
    "Brief drift": World(drift=0.45, persistence=0.5),
    "Lasting drift": World(drift=0.45, persistence=0.9),
    "GARCH": World(garch=True),
    "Rare crashes": World(crash_chance=0.03),
    "Five years": World(years=5),
    "Five years, realistic": World(years=5, **REALISTIC),
}
SECTOR_WORLDS = {
    "Sectors": World(years=10, sectors=6),
    "Sectors with shocks of their own": World(years=10, sectors=6, sector_share=0.2),
}


def simulate(rng: np.random.Generator, world: World, firms: int = FIRMS) -> pd.DataFrame:
    """A canonical panel, priced by the model, with the columns `true_sigma` and `true_mbar`."""
    size = rng.normal(0, SIZE_SPREAD, (firms, 1))
    sector = np.arange(firms) % world.sectors
    usual, spread = np.full(size.shape, USUAL_SIGMA), SIGMA_SPREAD
    if world.sectors > 1:
        usual = np.geomspace(CALMEST_SECTOR, WILDEST_SECTOR, world.sectors)[sector, None]
        spread = SPREAD_IN_SECTOR
    unexplained = np.sqrt(spread**2 - (world.size_slope * SIZE_SPREAD) ** 2)
    sigma = usual * np.exp(world.size_slope * size + rng.normal(0, unexplained, size.shape))

    volatility = sigma * _drift(rng, world, firms)
    growth = GROWTH - sigma**2 / 2 + volatility * _shocks(rng, world, sector)
    # Noise in the level enters growth twice: when it comes and when it goes.
    noise = volatility * np.sqrt(world.transitory / (1 - world.transitory) / 2)
    flow = np.exp(7 + size + growth.cumsum(axis=1) + noise * rng.standard_normal(growth.shape))

    path = 1 + CRISIS * np.exp(-((np.arange(world.years) - world.years // 2) ** 2.0))
    if world.one_mbar:
        premium = USUAL_PREMIUM * sigma / USUAL_SIGMA * path
    else:
        own = rng.lognormal(0, PREMIUM_SPREAD, size.shape)
        premium = USUAL_PREMIUM * (sigma / USUAL_SIGMA) ** PREMIUM_ELASTICITY * own * path

    spec = Specification()
    rate = float(spec.rate)
    payout = rate + premium - float(spec.growth)
    cash = flow * rng.uniform(0.05, 0.5, size.shape)
    charges = flow * rng.uniform(0.55, 1.05, size.shape)
    claim = equity_value(flow / payout, charges / rate, default_exponent(payout, sigma, rate))
    firm, year = np.indices(flow.shape)
    columns = {
        "firm": firm,
        "year": 2000 + year,
        "sector": np.array([f"Simulated {number + 1}" for number in sector])[firm],
        "state_variable": flow,
        "cash": cash,
        "fixed_costs": charges,
        "market_cap": (1 - spec.tax) * (cash + claim),
        "true_sigma": np.broadcast_to(sigma, flow.shape),
        "true_mbar": premium / sigma,
    }
    return pd.DataFrame({name: values.ravel() for name, values in columns.items()}).assign(
        name="", industry="", coupon_rate=0.0, liabilities=0.0
    )


def _shocks(rng: np.random.Generator, world: World, sector: np.ndarray) -> Array:
    """Shocks of unit variance, a firm to a row, given the number of each firm's sector."""
    common, own = rng.standard_normal(world.years), rng.standard_normal((len(sector), world.years))
    if world.sector_share:
        share = world.sector_share / (1 - COMMON_SHARE)
        by_sector = rng.standard_normal((world.sectors, world.years))
        own = np.sqrt(share) * by_sector[sector] + np.sqrt(1 - share) * own
    shocks = np.sqrt(COMMON_SHARE) * common + np.sqrt(1 - COMMON_SHARE) * own
    if world.tail:
        shocks *= np.sqrt((world.tail - 2) / rng.chisquare(world.tail, shocks.shape))
    if world.crash_chance:
        crashes = rng.binomial(1, world.crash_chance, shocks.shape) - world.crash_chance
        crash_variance = CRASH_SIZE**2 * world.crash_chance * (1 - world.crash_chance)
        shocks = (shocks - CRASH_SIZE * crashes) / np.sqrt(1 + crash_variance)
    return _with_garch(rng, shocks) if world.garch else shocks


def _with_garch(rng: np.random.Generator, shocks: Array) -> Array:
    """The shocks, each scaled by a GARCH(1, 1) volatility whose long-run variance is one."""
    scaled = np.hstack([rng.standard_normal((len(shocks), GARCH_BURN_IN)), shocks])
    variance = np.ones(len(shocks))
    for year in range(scaled.shape[1]):
        scaled[:, year] *= np.sqrt(variance)
        remembered = GARCH_NEWS * scaled[:, year] ** 2 + GARCH_MEMORY * variance
        variance = 1 - GARCH_NEWS - GARCH_MEMORY + remembered
    return scaled[:, GARCH_BURN_IN:]


def _drift(rng: np.random.Generator, world: World, firms: int) -> Array | float:
    """Each firm-year's volatility as a multiple of the firm's σ."""
    if not world.drift:
        return 1.0
    own = _drifting(rng, (firms, world.years), world.drift, world.persistence)
    return own * _drifting(rng, (1, world.years), COMMON_DRIFT, COMMON_PERSISTENCE)


def _drifting(
    rng: np.random.Generator, shape: tuple[int, int], spread: float, persistence: float
) -> Array:
    """The exponential of a stationary autoregression along each row, with a mean square of one."""
    logs = rng.standard_normal(shape)
    for year in range(1, shape[1]):
        news = np.sqrt(1 - persistence**2) * logs[:, year]
        logs[:, year] = persistence * logs[:, year - 1] + news
    return np.exp(spread * logs - spread**2)
