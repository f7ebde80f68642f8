"""What the rules for liabilities and for cash both need to know about a balance sheet."""

# These mark a report that has the year's balance sheet. Cash, equity and total assets do not,
# since other statements and notes repeat them for earlier years.
BALANCE_SHEET = (
    "LiabilitiesAndStockholdersEquity",
    "Liabilities",
    "LiabilitiesCurrent",
    "AssetsCurrent",
)
ROUNDING = 0.01  # the share by which two figures may differ and still be the same
