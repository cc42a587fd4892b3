"""The outlook of a stock that lives for one year, whose catches have closed forms."""

from dataclasses import replace

import numpy as np

from stockbook.advice.curves import Curve
from stockbook.advice.dynamics import Recruiting, Start, recruitment_errors
from stockbook.advice.forecast import Outlook
from stockbook.advice.rule import ReferencePoints
from stockbook.models.samuika.advice import Squid

SQUID = Squid(f=np.array([0.5]), m=0.6, weight=100.0, catch_equation="pope")
AVAILABLE = 100 * 10 * np.exp(-0.3)  # what an endless F takes of the ten recruits
CURVE = Curve("hockey-stick", 1e4, 1e-3)


def outlook_with(sd=0.0, seed=1, populations=(SQUID,) * 12, **more):
    errors = recruitment_errors(replace(CURVE, sd=sd), 12, 200, seed)
    dynamics = Recruiting(populations, Start(np.zeros(1), [2.0]), CURVE, errors)
    points = ReferencePoints(multiplier=2, msy=1, target=3, limit=1e-3, ban=0)
    return Outlook(
        last_year=2020, current=dynamics, managed=dynamics, points=points, current_f=0.5, **more
    )


STEADY, NOISY = outlook_with(), outlook_with(sd=0.3)


def catch_at(f):
    return AVAILABLE * (1 - np.exp(-np.asarray(f)))
