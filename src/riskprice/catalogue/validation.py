"""Tests of the measure against markets."""

from riskprice.catalogue.stage import Stage

STAGES: tuple[Stage, ...] = ()
