"""Tests of the measure against markets: stock returns, CDS quotes and credit ratings."""
