"""Virtual population analysis: each cohort is rebuilt backwards from its catches.

recursion   numbers and F in every year, given the last year's F
terminal    the rules for that F
ridge       the penalty that steadies it
tuning      fitting the rule's free values to the indices
setup       the checks that a VPA can be made at all
fit         one fit, with its ridge, bootstrap and peels
"""
