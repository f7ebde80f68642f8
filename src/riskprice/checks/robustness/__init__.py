"""How far the index depends on sampling error, and on the choices of the method.

- Sampling error: `resampling` draws other values of σ, `interpolation` values them quickly, and
  `bands` turns the results into intervals.
- Other choices: `variants` computes the index under many specifications. It serves `scenarios`,
  `corrections` and `specification_curve`, whose results `conclusions` grades.
- Comparisons: `baselines` with series that need no model, `outside_series` with other people's,
  `growth_evidence` with forecasts, and `agreement` with another study, which `finished` reads.
  `differences` finds what that study did differently.
- `diagnostics` tries the method on simulated firms that truly follow the model.
"""
