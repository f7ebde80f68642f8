"""Apply the credit and event models to given inputs, or to the study's firms."""
