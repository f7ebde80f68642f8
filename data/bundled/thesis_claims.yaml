# What Nobel (2018) reports, for the replication scorecard. Values are quoted so that they keep
# their printed digits. Tables 4.1 and 4.2 are in thesis_sectors.csv.
#
# A claim is `exact` if each of our values rounds to the printed one, `close` if each is within
# its tolerance, and otherwise `not reproduced`. A `reason` is shown when it is not exact.

tolerances: # as a share of the published value
  count: 0
  estimate: 0.05

claims:
  raw_firms:
    claim: Firms before cleaning (§3.1)
    published: ["406"]
    reason: Only the cleaned panel is public, so the step from 406 firms to 326 cannot be redone.
  sample:
    claim: Firms cleaned; dropped by each filter; kept (§3.1)
    published: ["326", "18", "39", "112", "157"]
    tolerance: count
  first_year_firms:
    claim: Firms in 1998 (§3.1)
    published: ["116"]
    tolerance: count
  data_example:
    claim: Example of the data (Table 3.1)
    published:
      ["1796.6", "1568.59", "4813.8", "3.39", "9172.18",
       "1938.6", "1623.13", "5146.6", "3.09", "7696.04",
       "2085.4", "1713.59", "5333.7", "3.69", "9401.51",
       "2009.4", "1757.43", "4860.3", "4.66", "10657.97"]
  sector_firms:
    claim: Firms by sector and year (Table 4.1)
    tolerance: count
  weights_without_entry:
    claim: Sector weights, years in which no firm enters (Table 4.2)
  weights_with_entry:
    claim: Sector weights, years in which firms enter (Table 4.2)
    reason: >-
      The published weights are shares of a total without the entrants, but the entrants' market
      cap is missing from other sectors than their own. Why is not known.
  sector_growth:
    claim: Mean μ by sector (Table 4.3)
    published: ["0.0826", "0.0994", "0.0648", "0.1465", "0.0912", "0.0813", "0.1247", "0.0675"]
  insignificant_growth:
    claim: Firms with an insignificant μ (§3.2)
    published: ["71"]
    tolerance: count
  mean_volatility:
    claim: Mean σ, over sector-year means (§4.3.1)
    published: ["0.1277"]
  crisis_index:
    claim: Index in 2007 and 2008 (§4.2.2)
    published: ["0.425", "0.5374"]
    reason: Cause not found; firms enter in both years.
  telecom_peak:
    claim: Peak of the telecom sector (§4.2.3)
    published: ["1.04"]
  sector_range:
    claim: Lowest and highest sector index (§4.2.3)
    published: ["0.18", "0.65"]
    reason: The thesis may have cut the lower figure off rather than rounded it.
  dispersion:
    claim: Coefficient of variation at its peak, in 2008 and in 2017 (§4.4)
    published: ["0.68", "0.515", "0.61"]
  technology_dispersion:
    claim: Peak of Technology's coefficient of variation (§4.4.1)
    published: ["1.15"]
    reason: Dividing by n in place of n − 1 gives the published figure.
  higher_rate:
    claim: Fall in the index at r = 4.35%, in 1998 and 2008 (§4.3.2)
    published: ["0.05", "0.03"]
  yearly_rates_rise:
    claim: Yearly 10-year yields, index in 1999 and 2002 (§4.3.2)
    published: ["0.15", "0.48"]
    reason: Cause not found; the author's own file of yields gives our values.
  yearly_rates_end_higher:
    claim: Yearly 10-year yields, 2017 ends above 2008 (§4.3.2)
    published: ["yes"]
    reason: It ends lower, with FRED's yields and with the author's own file of them.
