"""Checks of a fitted state-space model, whichever model it is."""
