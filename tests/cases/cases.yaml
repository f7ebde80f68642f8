# Invented inputs. In the folder that `case` names, `in` or `in.*` is read with a --set for each
# entry of `set`. It must give the panel of the folder's clean.csv, or of the one beside this file;
# with `like`, the index of that panel under those settings. Or else it must end with `status` and
# a message that `says` this.

# What a file says of its periods, units and items
- { case: ttm-sheet }
- { case: ttm-sheet, set: [quarters=last] }
- { case: ytd-seasonal, says: quarters=last, status: 2 }
- { case: ytd-seasonal, set: [quarters=last] }
- { case: q4-is-10k }
- { case: annual-filled-forward, says: quarters=last, status: 0 }
- { case: annual-filled-forward, set: [quarters=last] }
- { case: half-years-last, set: [conflicts=last], says: quarters=last, status: 2 }
- { case: half-years-last, set: [quarters=sum] }
- { case: second-block-shifted }
- { case: cash-flow-sheet-read-as-cash, says: "statements: cash", status: 2 }
- { case: cash-flow-sheet-read-as-cash, set: ["columns.cash=Liquid funds"] }
- { case: unit-column-one-firm }
- { case: two-currency-columns }
- { case: yfinance-adjusted-close, set: [market_caps=prices.csv], says: adjusted for dividends, status: 0 }
- { case: zero-for-missing-interest, says: interest is zero, status: 0 }
- { case: year-span-early }
- { case: sas-days, says: date_origin=sas, status: 2 }
- { case: sas-days, set: [date_origin=sas] }
- { case: year-typo, says: "20017", status: 2 }
- { case: june-52-week-fyear, set: [market_caps=caps.csv] }

# Rows that are easily lost
- { case: id-case, set: [market_caps=caps.csv] }
- { case: ytd-lacks-interim-quarter }

# Shapes, vendors and declarations
- { case: short-row }
- { case: stacked-blocks }
- { case: year-span }
- { case: half-years-labelled }
- { case: wrds-excel-labels }
- { case: alpha-vantage-prices, set: [market_caps=prices] }
- { case: ccm-lpermno, set: [market_caps=crsp.csv, scale.market_cap=0.001] }
- { case: ttm-sharadar-advice, set: [keep.dimension=ART] }
- { case: cash-flow-sheet-unknown-items, says: ELMX, status: 0 }
- { case: stray-cell, says: "sheet 'Sheet'", status: 2 }
- { case: bundesbank, set: [rate=y.csv], like: [rate=r.csv] }
- case: yield-date-order
  set: ["rate={path: y.csv, date_order: mdy}", rate_column=Price]
  like: [rate=r.csv]
- case: side-file-own-names
  set:
    - columns.firm=ts_code
    - columns.period_end=end_date
    - "market_caps={path: caps.csv, columns: {firm: ts_code, period_end: trade_date, market_cap: total_mv}}"
- case: file-name-suffix
  set: ["firm_from=FIRM_*", "market_caps={path: caps, firm_from: FIRM_valuation_measures}"]
- case: ratios-sheet-quarterly
  set: ["market_caps={path: in, sheet: Ratios-Annual}"]
- case: cvm-long
  set:
    - market_caps=caps.csv
    - >-
      columns={firm: DENOM_CIA, period_end: DT_FIM_EXERC, item: DS_CONTA, value: VL_CONTA, cfo: Caixa Operacional,
      cfi: Caixa Investimento, sga: Despesas Gerais, interest: Despesas Financeiras, liabilities: Passivo, cash: Caixa}

# Terminals' exports, and tables as people type them
- { case: label-and-mnemonic }
- { case: id-once }
- { case: empty-twin }
- { case: empty-twin, set: [conflicts=last] }
- { case: number-suffix, like: [rate=0.03], set: [rate=0.03] }
- case: label-rows
  set:
    - >-
      columns={firm: Stkcd, period_end: Accper, cfo: C001000000, cfi: C002000000, sga: B001210000,
      interest: B001211000, liabilities: A002000000, cash: A001101000, market_cap: Ysmvttl}
- { case: title-item-unit-year }
- case: title-item-unit-year
  set: ["columns={cfo: Cash from Operations th EUR, market_cap: Market Capitalization th EUR}"]
- {case: caps-new-years-day, set: [market_caps=caps.csv]}
- {case: ticker-changes}
- {case: frozen-price, says: unchanged}
- {case: long-period, says: FIRR 2016 (18 months)}
- {case: xrd-gap, says: "100107"}
- {case: heading-currency, says: "currency is not NOK (10 rows: BRCH)"}
- {case: lost-digit, says: ELMX 2017 (cfo}
