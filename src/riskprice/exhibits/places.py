"""The places in report.html where an exhibit can stand. Its entry in catalogue.py names one.

They are listed in the page's order, under its sections. A fold is a part of the page that stays
closed until the reader opens it. A new place needs a line here, and a call of `show` or `folded`
in report/page.html.
"""

PLACES = (
    # The opening
    "opening",
    # Method
    "model",  # a fold
    # Sample: all but the first are folds
    "sample",
    "left_out",
    "columns_read",
    "suspect_values",
    "influential_firms",
    "kept_firms",
    # Results
    "index",
    "index_by_year",  # a fold
    "causes",
    "monthly_index",
    "sectors",  # a fold, as are the next five
    "sensitivity",
    "dispersion",
    "baselines",
    "outside_series",
    "real_time",
    "other_dataset",
    "other_dataset_by_year",  # a fold
    # Replication
    "scorecard",  # a fold
    # Robustness: all but the first two are folds
    "peak",
    "conclusions",
    "specification_curve",
    "bands",
    "corrections",
    "simulated_firms",
    # Against markets
    "returns",
    "returns_in_detail",  # a fold
    "quotes",
    "quotes_in_detail",  # a fold
    # Credit and event risk
    "model_spreads",
    "rare_losses",
    "short_end",
    "credit_in_detail",  # a fold
)
