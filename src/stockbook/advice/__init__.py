"""Stock-recruit curves, reference points, forecasts and the harvest rule, for any stock.

assumptions                          its keys in stock.yml
population, simulation               what a model's stock must do, and its runs into the future
curves, recruitment, curve_choice    stock-recruit curves, their fit, and which one is used
per_recruit, reference_points, rule  %SPR, MSY and the harvest rule
forecast                             runs at current F or under the rule, and the ABC
adviser                              all of that for one stock: a model fills in its blanks
cautions, amounts, history           warnings: all of them, those of scale, and those from the past
management_target, record            a manager's level, and the files for programs
"""
