"""Replicating Nobel (2018): `recompute` finds each published figure; `scorecard` grades it."""
