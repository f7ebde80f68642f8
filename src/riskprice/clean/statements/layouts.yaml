# A layout maps riskprice's fields to a vendor's columns, whatever the shape of its files. Case,
# spacing and punctuation in column names do not matter.
#
# Each kind of file has a section: sources, market_caps, sectors, members, returns, factors, quotes,
# ratings and series. To add a vendor, add one entry to its section. `usual` is not a vendor: it has
# the names that all the section's layouts try after their own. `shared` only holds lists for the
# sections to refer to.
#
# Any entry may have these keys:
#
#   columns       A list gives alternatives, best first. An amount of a source or of market caps may
#                 be a formula with +, -, * and abs(), and falls back to the next one row by row.
#   known_by      Columns that only this vendor has. They settle a tie between layouts.
#   keep          The rows to read: those with the first listed value that the file has.
#   scale         A factor for an amount, such as -1 for costs that are written as negative.
#
# These are for statements and side files:
#
#   rivals        Amounts whose alternatives may mean different things: only the best one is read.
#   quarters      `sum` if the vendor's quarterly rows are known to hold three months each.
#   year_to_date  Columns of a quarterly file that are running totals, and so are not summed.
#   cautions      What the user is told when this alternative is the best that the file has.
#   fiscal_year   Year columns in which a period that ends in January-May counts to the year before.
#   own_years     Each firm labels years its own way, so the year is that in which the period ends.
#   id_digits     Restores the leading zeros of numeric ids.
#
# An entry for quotes or series may also have lists under `pooled`. They hold for every file of that
# kind, whatever its layout, so a layout in a file of your own leaves them out.
#
#   curve_prefixes  What stands before the tenor in the title of a curve's column, as in Spread5y.
#   senior_tiers    How a contract on senior debt is labelled.
#   ten_year_yield  The series to take from a file of several yields, best first.
#   growth          Likewise for a file of growth.
#   in_percent      Regular expressions for the titles of yields that are always in percent. They
#                   are matched against the title in lower case, without spaces or punctuation.

shared:
  ids: &ids
    firm: &firms
      [firm, ticker, symbol, firm_id, company_id, gvkey, tic, ticker_symbol, ric, instrument, permno,
       isin, id, company, company_name, firm_name, cik, security, identifier, code, name,
       lpermno, permco, BvD ID number, Company name Latin alphabet]
    ticker: [ticker, symbol, tic, ticker_symbol, ric]
    gvkey: [gvkey, Global Company Key]
    permno: [permno, lpermno]
    permco: [permco, lpermco]
    cik: [cik, CIK Number]
    simfinid: SimFinId
    name: [name, company_name, firm_name, company, Company name Latin alphabet]
  cap_currencies: &cap_currencies
    [market_cap_currency, cap_currency, mcap_currency, market_currency, price_currency,
     trading_currency, quote_currency, listing_currency, stock_currency, market_cap_ccy, mcap_ccy,
     price_ccy, currency_market_cap, currency_mcap, currency_price, curcdm, curcdd]
  period_ends: &period_ends
    [period_end, period_end_date, period_ending, fiscal_year_end, fiscal_date_ending, datadate,
     report_date, as_of_date, date, month_end, period, quarter, month, dates]
  days: &days # of prices, returns, quotes and yields
    [observation_date, date, mthcaldt, dlycaldt, caldt, quote_date, trade_date, datadate, dateff,
     yyyymm, year_month, time_period, timestamp]
  market_data: &market_data
    <<: *ids
    period_end: [*days, day, period, month, *period_ends]
    year: year
  firm_data: &firm_data
    <<: *ids
    year: [year, fiscal_year, fyear, fy, calendar_year]
    period_end: *period_ends
    period:
      [period_type, fiscal_period, period, fiscal_quarter, quarter, qtr, fqtr, fp, frequency, half,
       half_year, semester]
    form: &forms [form, form_type, filing_type, report_type, document_type]
    sector: [sector, gics_sector, gics_sector_name]
    industry: [industry]
    gics_sector: [gsector]
    sic: [sic, sic_code, siccd]
    currency:
      [reported_currency, reporting_currency, financial_currency, report_currency, statement_currency,
       currency, currency_code, curcd, curcdq, ccy, crncy, curr, iso_currency, eqy_fund_crncy]
    unit:
      [unit, units, scale, unit_scale, currency_unit, multiplier, magnitude, escala_moeda,
       denomination, reporting_unit, scale_factor, scaling, unit_of_measure, amounts_in, figures_in]
    market_cap:
      [market_cap, market_caps, market_capitalization, market_capitalisation, market_value,
       market_value_of_equity, company_market_cap, mkt_cap, mcap, cur_mkt_cap, historical_market_cap]
    price: [price, close, share_price, close_price, closing_price, price_close, px_last, prices]
    shares:
      [shares, shares_outstanding, common_shares_outstanding, outstanding_shares, number_of_shares,
       shares_basic, ordinary_shares_number, common_stock_shares_outstanding]

# A sheet or file named for an item and one of these words holds something else: "Cash Flow" is not
# cash, and "Interest Income" is not interest. A final s is ignored.
qualifiers:
  [flow, income, earning, revenue, dividend, ratio, rate, cover, coverage, margin, yield, growth,
   change, increase, decrease, per, to, free, restricted, current, noncurrent, non, long, other,
   deferred, accrued, payable, receivable, paid, received, minority, noncontrolling, equity, tax,
   lease, pension, contingent, conversion, cycle, burn, return, financing, investing, operating,
   operation, beginning, opening, bearing, capitalized, capitalised, target, index, book, short,
   taxes, eps, from, used, provided]

sources:
  usual:
    <<: *firm_data
    cap_currency: [*cap_currencies, currency, crncy]
    form: # with columns that may give a row's length, or say that it trails
      [*forms, filing, report, type, basis, timeframe, freq, periodicity, dimension, months,
       period_length, duration, qtrs]

  canonical:
    columns:
      state_variable: state_variable
      cash: cash
      fixed_costs: fixed_costs
      coupon_rate: coupon_rate
      liabilities: liabilities
      origin: origin
      market_cap_basis: market_cap_basis
      member: member

  thesis:
    columns:
      firm: ticker
      year: fyear
      name: firmname
      state_variable: statevariable
      cash: cash
      fixed_costs: fixedcosts
      coupon_rate: couponrate
      liabilities: liabilities
      market_cap: equityobserved
    known_by: equityobserved

  statements:
    columns:
      cfo:
        [cfo, operating_cash_flow, cash_flow_from_operations, cash_from_operations,
         net_cash_from_operating_activities, net_cash_provided_by_operating_activities,
         cash_flow_from_operating_activities, cash_from_operating_activities,
         total_cash_from_operating_activities, net_cash_flow_operating_activities]
      cfi:
        [cfi, investing_cash_flow, cash_flow_from_investing, cash_from_investing,
         net_cash_from_investing_activities, net_cash_provided_by_investing_activities,
         cash_flow_from_investing_activities, cash_from_investing_activities,
         total_cash_flows_from_investing_activities]
      sga:
        [sga, sga_expense, sga_expenses, sgna, sg_and_a, selling_general_and_administrative,
         selling_general_and_administrative_expenses, selling_general_and_administrative_expense,
         selling_general_administrative, selling_general_administrative_expenses,
         selling_general_and_administration]
      interest: [interest_expense, interest, interest_expense_on_debt, interest_expense_net]
      liabilities: [total_liabilities, total_liabilities_net_minority_interest, total_liab, liabilities]
      cash:
        [cash_and_short_term_investments, cash_short_term_investments,
         cash_cash_equivalents_and_short_term_investments, cash_cash_equivalents_short_term_investments,
         cash + short_term_investments, cash_and_cash_equivalents + short_term_investments, cash,
         cash_and_cash_equivalents, cash_and_equivalents]
      origin: origin # so that simulated statements stay marked
    rivals: [cfo, cfi, sga, interest, liabilities, market_cap, price, shares]
    fiscal_year: fyear

  compustat:
    columns:
      firm: [gvkey, tic]
      ticker: tic
      year: fyear
      period_end: datadate
      name: [conml, conm]
      sic: [sic, sich]
      currency: curcd
      cfo: oancf
      cfi: ivncf
      sga: [xsga - xrd, xsga]
      interest: xint
      liabilities: lt
      cash: che
      market_cap: [mkvalt, csho * prcc_f]
      shares: [csho, cshoi]
    cautions:
      xsga: &no_research >-
        Compustat's SG&A includes R&D, which the thesis's does not, and there is no xrd column to
        take it out with. δ and fixed costs are higher by each firm's R&D; export xrd to mend that.
    known_by: [oancf]
    fiscal_year: fyear
    id_digits: 6
    keep: &standard_rows
      indfmt: INDL
      datafmt: [STD, HIST_STD] # North America, Global
      consol: C
      popsrc: [D, I]

  compustat_quarterly:
    columns:
      firm: [gvkey, tic]
      ticker: tic
      year: fyearq
      period_end: datadate
      period: fqtr
      name: [conml, conm]
      currency: curcdq
      cfo: oancfy
      cfi: ivncfy
      sga: [xsgaq - xrdq, xsgay - xrdy, xsgaq, xsgay]
      interest: [xintq, xinty]
      liabilities: ltq
      cash: cheq
      market_cap: [mkvaltq, cshoq * prccq]
      shares: cshoq
    quarters: sum
    year_to_date: [oancfy, ivncfy, xsgay, xrdy, xinty]
    cautions: { xsgaq: *no_research, xsgay: *no_research }
    known_by: [oancfy]
    fiscal_year: fyearq
    id_digits: 6
    keep: *standard_rows

  compustat_labels: # as WRDS heads a workbook, annual or quarterly
    columns:
      firm: [Global Company Key, Ticker Symbol]
      year: [Data Year - Fiscal, Fiscal Year]
      period_end: Data Date
      sic: [Standard Industry Classification Code, Standard Industrial Classification - Historical]
      gics_sector: GIC Sectors
      currency: ISO Currency Code
      cfo: Operating Activities - Net Cash Flow
      cfi: Investing Activities - Net Cash Flow
      sga:
        - Selling, General and Administrative Expense - Research and Development Expense
        - Selling, General and Administrative Expenses - Research and Development Expense
        - Selling, General and Administrative Expense
        - Selling, General and Administrative Expenses
      interest: Interest and Related Expense - Total
      liabilities: Liabilities - Total
      cash: Cash and Short-Term Investments
      market_cap:
        - Market Value - Total - Fiscal
        - Market Value - Total
        - Common Shares Outstanding * Price Close - Annual - Fiscal
        - Common Shares Outstanding * Price Close - Quarter
    cautions:
      Selling, General and Administrative Expense: *no_research
      Selling, General and Administrative Expenses: *no_research
    known_by: [Operating Activities - Net Cash Flow]
    fiscal_year: [Data Year - Fiscal, Fiscal Year]
    id_digits: 6
    keep:
      Industry Format: INDL
      Data Format: [STD, HIST_STD]
      Level of Consolidation - Company Annual Descriptor: C
      Level of Consolidation - Company Interim Descriptor: C
      Population Source: [D, I]

  sharadar:
    columns:
      firm: ticker
      period_end: [reportperiod, calendardate]
      period: dimension
      cap_date: datekey # the day of filing in ARY and ARQ rows, and else the period's end
      sic: siccode
      cfo: ncfo
      cfi: ncfi
      sga: sgna
      interest: intexp
      liabilities: liabilities
      cash: [cashneq + investmentsc, cashneq]
      shares: sharesbas
    known_by: [ncfo]
    quarters: sum
    keep:
      dimension: [MRY, ARY, MRQ, ARQ, MRT, ART] # the annual ones first
      fxusd: "1" # market caps are in dollars, so statements must be too

  fmp: # Financial Modeling Prep; market caps are in its key metrics or enterprise values
    columns:
      firm: symbol
      period_end: date
      cfo: [netCashProvidedByOperatingActivities, operatingCashFlow]
      cfi: [netCashProvidedByInvestingActivities, netCashUsedForInvestingActivites] # their spelling
      sga: sellingGeneralAndAdministrativeExpenses
      interest: interestExpense
      liabilities: totalLiabilities
      cash: [cashAndShortTermInvestments, cashAndCashEquivalents]
      shares: [numberOfShares, weightedAverageShsOut]
    own_years: true # January 2017 ends 2016 for some of its firms, and 2017 for others
    known_by: [weightedAverageShsOut, acceptedDate]

  simfin:
    columns:
      period_end: Report Date
      cfo: Net Cash from Operating Activities
      cfi: Net Cash from Investing Activities
      sga: Selling, General & Administrative
      interest: Interest Expense, Net
      liabilities: Total Liabilities
      cash: Cash, Cash Equivalents & Short Term Investments
      shares: Shares (Basic)
    scale: { sga: -1, interest: -1 }
    cautions:
      Interest Expense, Net: SimFin's interest is net of interest income, which lowers δ and the coupon rate.
    known_by: [SimFinId, Restated Date]

  alpha_vantage:
    columns:
      period_end: fiscalDateEnding
      cfo: operatingCashflow
      cfi: cashflowFromInvestment
      sga: sellingGeneralAndAdministrative
      interest: interestExpense
      liabilities: totalLiabilities
      cash: [cashAndShortTermInvestments, cashAndCashEquivalentsAtCarryingValue]
    known_by: [cashflowFromInvestment]

  yahoo: # as yfinance and yahooquery save it
    columns:
      cfo: [Operating Cash Flow, Cash Flow From Continuing Operating Activities]
      cfi: [Investing Cash Flow, Cash Flow From Continuing Investing Activities]
      sga: Selling General And Administration
      interest: [Interest Expense, Interest Expense Non Operating]
      liabilities: Total Liabilities Net Minority Interest
      cash: [Cash Cash Equivalents And Short Term Investments, Cash And Cash Equivalents]
      shares: Ordinary Shares Number
    known_by: [Total Liabilities Net Minority Interest]

  bloomberg: # each item's mnemonic, and then its label in a workbook of Financial Analysis (FA)
    columns:
      cfo: [CF_CASH_FROM_OPER, Cash from Operating Activities, Cash from Operations]
      cfi: [CF_CASH_FROM_INV_ACT, Cash from Investing Activities, Cash from Investing]
      sga: [IS_SG&A_EXPENSE, ARD_SELLING_GENERAL_ADMIN_EXP, "Selling, General & Admin"]
      interest: [IS_INT_EXPENSE, Interest Expense]
      liabilities: [BS_TOT_LIAB2, Total Liabilities]
      cash:
        - C&CE_AND_STI_DETAILED
        - CASH_CASH_EQTY_STI_DETAILED
        - CASH_AND_MARKETABLE_SECURITIES
        - Cash, Cash Equivalents & STI
        - BS_CASH_NEAR_CASH_ITEM + BS_MKT_SEC_OTHER_ST_INVEST
        - BS_CASH_NEAR_CASH_ITEM
        - Cash & Equivalents

  capital_iq: # a screening report's titles, and then the mnemonics; it writes interest as negative
    columns:
      ticker: ["Exchange:Ticker", SP_TICKER]
      cfo: [Cash from Ops., IQ_CASH_OPER]
      cfi: [Cash from Investing, IQ_CASH_INVEST]
      sga: [SG&A Exp., Selling General & Admin Exp., IQ_SGA, IQ_SGA_SUPPL]
      interest: [abs(Interest Expense), abs(IQ_INTEREST_EXP)]
      liabilities: [Total Liabilities, IQ_TOTAL_LIAB]
      cash: [Total Cash & ST Investments, IQ_CASH_ST_INVEST]
      market_cap: ["Market Capitalization [My Setting]", IQ_MARKETCAP, SP_MARKETCAP]

market_caps:
  usual:
    <<: *firm_data
    period_end: [*period_ends, *days]

  caps: &caps
    columns:
      firm: [firm, gvkey]
      market_cap: [market_cap, market_value, mkvalt, csho * prcc_f, mkvaltq, cshoq * prccq, mv, caps]
      price: [price, close, share_price, close_price, closing_price, price_close, px_last, prices,
              prccm, prccd, prcc_f, adj_close, adjusted_close]
      shares: [cshom, cshoc]
      currency: [*cap_currencies, currency] # of the price, before that of the statements
      share_class: [share_class, class, cls, shrcls, iid]
    rivals: [price, shares]
    known_by: [adj_close, adjusted_close] # beside these, the close is the plain one
    cautions:
      adj_close: &dividends >-
        These prices are adjusted for dividends, which makes earlier market caps too low. Give
        the plain close if you have it.
      adjusted_close: *dividends
    fiscal_year: fyear

  crsp: # in thousands of dollars; a negative price is the midpoint of the quotes
    columns:
      firm: permno
      period_end: [date, mthcaldt, dlycaldt, caldt]
      market_cap: [mthcap, dlycap, abs(prc) * shrout, abs(altprc) * shrout, abs(mthprc) * shrout,
                   abs(dlyprc) * shrout]
      share_class: [shrcls, shareclass, permno]
    known_by: [shrout, mthcap, dlycap]

  yfinance:
    <<: *caps
    known_by: [Stock Splits, Dividends]
    cautions:
      close: >-
        Without an Adj Close column, yfinance's Close is adjusted for dividends, which makes
        earlier market caps too low. Download the prices with auto_adjust=False.

sectors:
  usual: *firm_data
  sectors:
    columns:
      firm: [firm, gvkey]
      sector: [sector, gics_sector, gics_sector_name, gics]
      sic: [sic, sic_code, sich, siccode]
    fiscal_year: fyear

members:
  usual: *firm_data
  members:
    columns:
      firm: [firm, gvkey]
      start: [start_date, start, from, date_added, added, first, mbrstartdt]
      end: [end_date, end, ending, thru, to, until, date_removed, removed, last, mbrenddt]
    fiscal_year: fyear

# The title of a return or a spread may end in its unit, as spread_bp does.
returns:
  usual: *market_data
  returns:
    columns:
      return:
        [return, returns, total_return, monthly_return, yearly_return, annual_return, ret, mthret,
         trt1m]
  crsp: # its newer files have the delisting return in MthRet already
    columns:
      return: [ret, return, returns, monthly_return]
      delisting_return: &delisting [dlret, delisting_return]
    known_by: *delisting

factors:
  usual:
    period_end: [*days, period, month]
    year: year
  french:
    columns:
      { Mkt-RF: Mkt-RF, SMB: SMB, HML: HML, RMW: RMW, CMA: CMA, Mom: Mom, UMD: UMD, WML: WML, RF: RF }

quotes:
  usual: *market_data
  quotes: # Markit's among them, whose curve has a column for each tenor, such as Spread5y
    columns:
      spread: [spread, par_spread, cds_spread, cds, quote, mid, px_last]
      tenor: &tenors [tenor, term, maturity]
      tier: [tier, seniority]
      currency: [ccy, currency]
      clause: [doc_clause, restructuring]
      contributor: contributor
    pooled:
      curve_prefixes: [spread, cds, ""]
      senior_tiers: [SNRFOR, SNR, Senior, Senior Unsecured]

ratings:
  usual: *market_data
  ratings:
    columns:
      period_end: [rating_date, rating_action_date]
      rating: [rating, credit_rating, splticrm, rating_symbol, grade]
      agency: [rating_agency, agency, rating_agency_name]

series: # yields, growth and outside series
  usual:
    period_end: [*days, time, period, month, day]
    year: year
  series:
    columns:
      value: [obs_value, value]
      item: *tenors
    pooled:
      ten_year_yield: [DGS10, 10 Yr, ten_year, yield, rate]
      growth: [growth, mu]
      in_percent: ['d?gs\d+(mo)?', '\d+(yr|mo)'] # FRED's Treasury series, and the Treasury's own
