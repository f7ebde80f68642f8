"""Step 5, check: how far the result holds."""
