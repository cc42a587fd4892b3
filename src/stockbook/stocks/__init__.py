"""A stock, its inputs in each year, its fit, and what a model must offer. It knows no one model."""
