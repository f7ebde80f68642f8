from itertools import product

import numpy as np
import pandas as pd
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from scipy.special import digamma, polygamma
from true_coverage import measure_sectors
from worlds import SECTOR_WORLDS, WORLDS, World, simulate

import riskprice
from riskprice.checks.robustness.bands import compute_bands
from riskprice.checks.robustness.resampling import Sample, replicate
from riskprice.clean.statements.simulated import simulate_panel
from riskprice.screen.departures import Departures
from riskprice.screen.posterior import Histories, Posterior
from riskprice.screen.prior import OMEGA_GRID, TAU_GRID, Observations, Prior
from riskprice.screen.shared_error import SharedError
from riskprice.settings.specification import DEBIASED, Specification

SPEC = Specification.parse(DEBIASED)
UNFILTERED = {"correlation": "none", "mean_reversion": "none", "normality": "none"}


def growth_of(panel):
    flows = panel.pivot(index="firm", columns="year", values="state_variable")
    return np.diff(np.log(flows.to_numpy()))


def histories(growth, size=0.0, sector="All"):
    firms = len(growth)
    return Histories(growth, np.full(firms, size), pd.Categorical(np.full(firms, sector)))


@pytest.mark.parametrize("sector", [[0, 0, 0], [0, 0, 1]])
def test_the_posterior_against_a_direct_simulation_of_its_model(sector):
    """Draw every unknown from its prior, and weigh each draw by the likelihood of the data."""
    rng, count = np.random.default_rng(0), 1_000_000
    growth = rng.normal(size=(3, 9)) * [[0.08], [0.15], [0.3]]
    growth[0, :4] = np.nan
    half = (np.isfinite(growth).sum(axis=1) - 1) / 2
    z = np.log(np.nanvar(growth, axis=1, ddof=1) * half) - digamma(half)
    centre, spread = rng.uniform(-12, 4, (count, 1)), rng.uniform(0, 3, (count, 1))
    logs = centre + spread * rng.standard_normal((count, 3))
    if any(sector):
        omega = np.abs(rng.normal(0, 0.75, (count, 1)))
        logs += (omega * rng.standard_normal((count, 2)))[:, sector]
    weights = np.exp(-((z - logs) ** 2 / polygamma(1, half)).sum(axis=1) / 2)
    sigma = np.exp(logs / 2)

    firms = histories(growth, sector=sector)
    posterior = Posterior(firms, SPEC)
    expected = 1 / np.average(1 / sigma, axis=0, weights=weights)
    np.testing.assert_allclose(posterior.sigma(firms), expected, rtol=0.015)
    draws, levels = [posterior.draw(rng) for _ in range(4000)], [0.05, 0.5, 0.95]
    limits = np.quantile(sigma, levels, axis=0, weights=weights, method="inverted_cdf")
    np.testing.assert_allclose(np.quantile(draws, levels, axis=0), limits, rtol=0.04)


def test_each_firms_interval_covers_its_sigma_when_sigma_falls_with_size():
    rng = np.random.default_rng(1)
    size = rng.normal(size=2000)
    sigma = 0.17 * np.exp(-0.3 * size + rng.normal(0, 0.25, 2000))
    firms = histories(sigma[:, None] * rng.normal(size=(2000, 12)), size)
    posterior = Posterior(firms, SPEC.changed(UNFILTERED))
    low, high = np.quantile([posterior.draw(rng) for _ in range(300)], [0.05, 0.95], axis=0)
    assert ((low < sigma) & (sigma < high)).mean() == pytest.approx(0.9, abs=0.025)
    for some in (size > 1, size < -1):
        assert (posterior.sigma(firms) / sigma)[some].mean() == pytest.approx(1, abs=0.03)


def test_the_prior_against_regression_on_a_dummy_for_each_sector():
    """The last sector has no kept firm, as may be that of a dropped one."""
    rng, sector = np.random.default_rng(8), pd.Categorical([0, 0, 0, 0, 1, 1, 2, 3])
    design = np.column_stack([np.ones(8), rng.normal(size=8)])
    firms = Observations(rng.normal(size=8), rng.uniform(0.2, 0.5, 8), design, sector)
    kept = Observations(*(column[:-1] for column in firms))
    regressors = np.hstack([design, np.eye(4)[sector.codes]])
    x, z = regressors[:-1], kept.log_variance
    likelihoods, centres, errors = [], [], []
    for tau, omega in product(TAU_GRID, OMEGA_GRID):
        weights = 1 / (kept.noise + tau**2)
        covariance = np.linalg.inv(x.T * weights @ x + np.diag([0, 0, *[omega**-2] * 4]))
        fit = covariance @ x.T @ (weights * z)
        scale = np.sqrt(weights.prod() * np.linalg.det(covariance)) / omega**4
        likelihoods.append(scale * np.exp(-(weights * z) @ (z - x @ fit) / 2))
        centres.append(regressors @ fit)
        errors.append(np.diag(regressors @ covariance @ regressors.T))

    prior = Prior(kept)
    np.testing.assert_allclose(prior.probabilities, likelihoods / np.sum(likelihoods))
    np.testing.assert_allclose(prior.predict(firms), [centres, errors], atol=1e-9)


def test_calm_and_volatile_sectors_are_unbiased_and_covered():
    found = measure_sectors(SECTOR_WORLDS["Sectors"], trials=25, seed=9, replicates=60)
    assert found["bias"].abs().max() < 0.04
    assert found["level"].min() > 0.7  # of only 25 panels


@pytest.mark.parametrize("sector_spread", [0.0, 0.4])
def test_sectors_of_three_firms_are_no_worse_for_their_terms(sector_spread):
    rng, sector = np.random.default_rng(10), np.arange(600) // 3
    sigma = 0.17 * np.exp(rng.normal(0, sector_spread, 200)[sector] + rng.normal(0, 0.3, 600))
    growth = sigma[:, None] * rng.normal(size=(600, 9))
    with_terms, without = (
        np.log(Posterior(firms, SPEC).sigma(firms) / sigma).std()
        for firms in (histories(growth, sector=sector), histories(growth))
    )
    assert with_terms < 1.01 * without


def test_a_lone_kept_sector_is_as_none():
    panel = simulate_panel(4, size=0.25)
    none = riskprice.estimate(panel.drop(columns=["sector", "industry"]), "debiased")
    is_kept = panel["firm"].isin(none.firm_years["firm"])
    one = riskprice.estimate(panel.assign(sector=np.where(is_kept, "Oil", "Gas")), "debiased")
    pd.testing.assert_frame_equal(one.market, none.market, check_exact=True)


@pytest.mark.parametrize(
    ("world", "expected"),
    [
        (World(), (0, 0, 0)),
        (World(tail=5), (1, 0, 0)),
        (World(drift=0.45), (0, 1, 0)),
        (World(transitory=0.2), (0, 0, -0.1)),
    ],
)
def test_each_departure_is_told_from_the_others_in_ragged_histories(world, expected):
    growth = growth_of(simulate(np.random.default_rng(2), world, firms=5000))
    growth[:1500, :7], growth[1500:2000, 4:] = np.nan, np.nan
    errors = Departures.measure(growth, alpha=0).mean - expected
    assert (np.abs(errors) < [0.2, 0.2, 0.015]).all(), errors


@pytest.mark.parametrize("swing", [0.0, 0.3])
def test_the_shared_error_grows_with_the_swings_of_common_volatility(swing):
    rng, years = np.random.default_rng(3), np.arange(19)
    shared = SharedError(rng.normal(size=(500, 19)) * np.exp(swing * np.sin(years / 2)))
    spread = np.std([shared.draw(rng) for _ in range(500)])
    assert 0.1 < spread < 0.35 if swing else spread < 0.03


def test_2008_agrees_across_four_windows_of_the_real_panel(real_data):
    path = real_data("thesis/cashflow_data.csv")
    found = [
        riskprice.estimate(path, "debiased", first_year=first, last_year=last)
        .market.set_index("year")
        .at[2008, "mbar"]
        for first, last in ((1998, 2017), (2008, 2017), (1998, 2008), (2003, 2014))
    ]
    assert np.ptp(found) < 0.05  # with `shrunk` they are 0.08 apart


def test_one_firm_has_only_its_own_history_to_go_by(panel):
    rows = panel[panel["firm"] == panel["firm"].iloc[0]]
    half = (len(rows) - 2) / 2
    z = np.log(growth_of(rows).var(ddof=1) * half) - digamma(half)
    sigma = riskprice.estimate(rows, "debiased", **UNFILTERED).firms["sigma"].item()
    assert sigma == pytest.approx(np.exp(z / 2 - polygamma(1, half) / 8))


@settings(max_examples=12, phases=[Phase.generate])
@given(
    seed=st.integers(0, 1000),
    firms=st.sampled_from([1, 2, 12, 60]),
    years=st.sampled_from([5, 9, 20]),
    ragged=st.booleans(),
)
def test_small_short_and_ragged_panels_give_sound_bands(seed, firms, years, ragged):
    rng = np.random.default_rng(seed)
    panel = simulate(rng, World(years=years, one_mbar=True), firms)
    if ragged:
        first = 2000 + rng.integers(years - 4, size=firms)[panel["firm"]]
        last = first + rng.integers(4, years, size=firms)[panel["firm"]]
        panel = panel[panel["year"].between(first, last)]
    found = riskprice.estimate(panel, "debiased", **UNFILTERED)
    sample = Sample(found.firm_years, SPEC.changed(UNFILTERED))
    market = compute_bands(sample, replicate(sample, 0, range(100)), 0.9)["market_bands"]
    assert market.eval("0 < mbar_low < mbar < mbar_high < 10 * mbar").all()
    truth = panel.groupby("firm")["true_sigma"].first()
    error = np.log(found.firms["sigma"] / found.firms["firm"].astype(int).map(truth))
    assert abs(error.mean()) < 0.15 + 1.5 / np.sqrt(firms)


@pytest.mark.parametrize(("firms", "rates"), [(1, 4), (1, 19), (12, 4)])
def test_a_tiny_panels_interval_covers_its_mean_of_one_over_sigma(firms, rates):
    rng, covered = np.random.default_rng(6), []
    for _ in range(150):
        sigma = rng.lognormal(np.log(0.17), 0.48, firms)
        known = histories(sigma[:, None] * rng.normal(size=(firms, rates)))
        posterior = Posterior(known, SPEC)
        below = sum((1 / posterior.draw(rng)).mean() < (1 / sigma).mean() for _ in range(19))
        covered.append(0 < below < 19)  # by chance, 18 of the 20 ranks
    assert 0.84 < np.mean(covered) < 0.98


def test_thin_tails_do_not_lower_sigma_without_limit():
    rng = np.random.default_rng(7)
    firms = histories(rng.choice([-0.1, 0.1], (300, 19)))
    assert Posterior(firms, SPEC).sigma(firms).mean() == pytest.approx(0.1, rel=0.05)


def test_a_dropped_firm_and_the_order_of_rows_change_nothing():
    panel = simulate_panel(4, size=0.25)
    whole = riskprice.estimate(panel, "debiased")
    kept = panel[panel["firm"].isin(whole.firm_years["firm"])].sample(frac=1, random_state=0)
    assert kept["firm"].nunique() < panel["firm"].nunique()
    markets = riskprice.estimate(kept, "debiased").market, whole.market
    pd.testing.assert_frame_equal(*(market.drop(columns="cap_share") for market in markets))


def test_copies_of_one_firm_give_a_finite_band():
    one = simulate(np.random.default_rng(5), WORLDS["Ten years"], firms=1)
    panel = pd.concat([one.assign(firm=f"F{n}") for n in range(40)])
    settings = UNFILTERED | {"duplicates": "keep"}
    rows = riskprice.estimate(panel, "debiased", **settings).firm_years
    own = growth_of(one).std(ddof=1)
    assert rows["sigma"].between(own / 1.5, 1.5 * own).all()
    drawn = replicate(Sample(rows, SPEC.changed(settings)), 0, range(20))
    assert np.isfinite(drawn["market_mbar"]).all()
