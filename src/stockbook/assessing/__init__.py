"""From a model's fit to its `Assessment`, by the equations of `advice`.

adviser         what a model says of a population, and the reference points and forecasts of that
curve_choice    the stock-recruit curve that the future follows, without any `releases`
assess          from an `Adviser` to the `Assessment`
index_advice    the same for a stock under the index rule
checks          keys of stock.yml that do not suit the stock, which are refused without a fit
warnings        reasons to distrust the advice
"""
