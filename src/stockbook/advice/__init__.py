"""Reference points, forecasts and the ABC for any stock, and the `Assessment` that holds them.

assessment                         the one result that every model hands on
projection, rule, forecast         dynamics run forwards under a rule; Japan's rule; the forecasts
population, dynamics               the dynamics of a stock that recruits
curves, recruitment                stock-recruit curves, and their fit
stock_recruit, curve_choice        which of them the future follows
per_recruit, reference_points      %SPR and MSY
adviser, assess                    from what a model says of a population to its `Assessment`
warnings, amounts, history         reasons to distrust it: all, those of scale, those from the past
assumptions, equations, record     its keys in stock.yml, what may be replaced, files for programs
"""
