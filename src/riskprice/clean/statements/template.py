"""Make the statements of a few simulated firms, as a template for a user's own file."""

import pandas as pd

from riskprice.clean.statements.simulated import simulate_panel

SIZE = 0.08  # of the thesis's panel: about two dozen firms, few enough to scroll through
SGA_SHARE = 0.6  # of fixed costs; the rest is investment


def simulated_statements() -> pd.DataFrame:
    """Take a simulated panel apart into the statement lines from which cleaning builds it."""
    panel = simulate_panel(seed=1, size=SIZE)
    sga = SGA_SHARE * panel["fixed_costs"]
    interest = panel["coupon_rate"] * panel["liabilities"]
    statements = panel[["firm", "year", "sector"]].assign(
        cfo=panel["state_variable"] - sga - interest,
        cfi=sga - panel["fixed_costs"],
        sga=sga,
        interest=interest,
        **panel[["liabilities", "cash", "market_cap", "origin"]],
    )
    return statements.round(1)
