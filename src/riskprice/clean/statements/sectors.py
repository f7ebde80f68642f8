"""Name the sectors that GICS and SIC codes stand for, and tell which sectors are financial."""

import re

import numpy as np
import pandas as pd
from numpy.typing import NDArray

# The divisions of the Standard Industrial Classification, by their first code.
SIC_DIVISIONS = {
    0: "",
    100: "Agriculture",
    1000: "Mining",
    1500: "Construction",
    2000: "Manufacturing",
    4000: "Transport, Communications & Utilities",
    5000: "Wholesale Trade",
    5200: "Retail Trade",
    6000: "Finance, Insurance & Real Estate",
    7000: "Services",
    9000: "",
}
GICS_SECTORS = {
    10: "Energy",
    15: "Materials",
    20: "Industrials",
    25: "Consumer Discretionary",
    30: "Consumer Staples",
    35: "Health Care",
    40: "Financials",
    45: "Information Technology",
    50: "Communication Services",
    55: "Utilities",
    60: "Real Estate",
}
# A sector's two digits, then those of an industry group, an industry and a sub-industry.
GICS_CODE = rf"^({'|'.join(map(str, GICS_SECTORS))})(?:[1-5]0(?:\d\d){{0,2}})?(?:\.0*)?$"
FINANCIAL = r"(?i)(?<!non-)(?<!non )\b(financ|bank|insurance|real estate|reits?\b)"
# Other schemes share a few of GICS's codes: 55 is Utilities here, and Financials at Refinitiv. So
# numbers are taken for GICS codes only if more than this share of them are valid ones.
MOSTLY_GICS = 0.75


def sector_names(given: pd.Index, in_use: pd.Index) -> pd.Index:
    """Replace GICS codes among the `given` sectors by names, if the numbers `in_use` are such."""
    numbers = in_use[in_use.str.fullmatch(r"[\d.]+")]
    if (gics_names(numbers) != "").sum() <= MOSTLY_GICS * len(numbers):
        return given
    names = gics_names(given)
    return names.where(names != "", given)


def gics_names(codes: pd.Index) -> pd.Index:
    """Name the sector of each GICS code, such as 45 or 451030. Anything else gets ''."""
    found = (re.match(GICS_CODE, code) for code in codes)
    return pd.Index([GICS_SECTORS[int(code[1])] if code else "" for code in found], dtype="str")


def sic_divisions(codes: pd.Index) -> pd.Index:
    """Name the division of each SIC code, such as Manufacturing for 3571. Others get ''."""
    numbers = pd.to_numeric(codes, errors="coerce").to_numpy(float)
    numbers = np.nan_to_num(numbers).clip(min=0)
    position = np.searchsorted(list(SIC_DIVISIONS), numbers, side="right") - 1
    return pd.Index(list(SIC_DIVISIONS.values()), dtype="str")[position]


def is_financial(sectors: pd.Index) -> NDArray[np.bool_]:
    return np.array([bool(re.search(FINANCIAL, sector)) for sector in sectors.tolist()], bool)
