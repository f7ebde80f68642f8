"""Step 4, aggregate: from each firm-year's m̄ to series for the market and for each sector.

The index is a mean of m̄, weighted by market cap. The setting `index` says how it treats firms that
enter and leave:

- ``plain``: each year's mean over all its firms.
- ``matched``: each year's mean over the firms that were also there the year before.
- ``chained``: last year's level, times the ratio of the two years' means over their common firms.
- ``additive``: last year's level, plus the difference of those means.

Dispersion is the coefficient of variation (CV) of m̄ across firms, without weights.

`series` builds the yearly tables, and `monthly` the monthly one. `causes` splits their changes.
`influence` finds each firm's effect on the index, and `series_influence` on sectors and dispersion.
All these sum through `cells`, which links the years by the rules of `chain`.

`level` says when a sample is too short or too small for the index's level to be trusted, and
`coverage` how much of the market it leaves out.
"""
