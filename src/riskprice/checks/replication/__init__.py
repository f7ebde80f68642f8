"""Replicating Nobel (2018): `recompute` finds each published figure; `scorecard` grades it.

`differences` serves those who replicate riskprice in turn: it compares their tables with ours.
"""
