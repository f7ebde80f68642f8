"""Step 4, aggregate: from firm-years to market and sector series."""
