"""Virtual population analysis: each cohort is rebuilt backwards from its catches.

recursion   numbers and F in every year, given the last year's F, and the rules for that F
setup       the checks that a VPA can be made at all, and the ridge's penalty
tuning      fitting the rule's free values to the indices, by the optimiser in `search`
bootstrap   other catches and indices, each tuned again, for the intervals
fit         one fit, with its ridge and peels
"""
