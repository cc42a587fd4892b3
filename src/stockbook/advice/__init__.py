"""The equations of reference points, forecasts and the ABC. Nothing here reads a stock's files.

assessment, record             the one result that every model hands on, and its files for programs
projection, rule, forecast     dynamics run forwards under a rule; Japan's rule; the forecasts
index_rule                     the rule for a stock with only a catch and an index
population, dynamics           the dynamics of a stock that recruits
curves, recruitment            stock-recruit curves, and their fit
stock_recruit                  where the future's recruits come from
per_recruit, reference_points  %SPR and MSY
assumptions, equations         the keys in stock.yml, and the equations that a stock may replace
"""
