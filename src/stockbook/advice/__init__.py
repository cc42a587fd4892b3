"""Stock-recruit curves, reference points, forecasts and the harvest rule, for any stock."""
