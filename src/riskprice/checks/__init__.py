"""Step 5, check: how far the result holds.

`replication` sets it beside the thesis's figures, `robustness` varies the data and the method, and
`validation` tests it against stock returns, CDS quotes and ratings.
"""
