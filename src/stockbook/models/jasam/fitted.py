"""A fitted JASAM assessment."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from stockbook.advice.curves import check_recruitment
from stockbook.runtime.sentences import N_
from stockbook.stocks.laplace_fit import StateSpaceFit
from stockbook.stocks.year import Inputs

from .assumptions import Assumptions
from .classes import FEMALE, FISHED
from .data import CrabData, arrange
from .descriptions import parameter_in_words
from .setup import SEXES, prepare


@dataclass(frozen=True, repr=False)
class CrabFit(StateSpaceFit[Assumptions]):
    """A fit of JASAM."""

    prepare = staticmethod(prepare)

    def describe(self, parameter: str) -> str:
        return parameter_in_words(parameter)

    @cached_property
    def data(self) -> CrabData:
        """The data that were fitted, as years by classes."""
        return arrange(self.inputs.tables, self.year)

    @cached_property
    def landings(self) -> pd.DataFrame:
        """Tonnes by year and sex: as landed where that is recorded, else summed over classes."""
        catch, female = self.data.catch, FEMALE[FISHED]
        by_sex = pd.DataFrame(
            {"male": catch[:, ~female].sum(axis=1), "female": catch[:, female].sum(axis=1)},
            index=self.data.years,
        )
        if (recorded := self.inputs.tables.get("landings_by_sex")) is not None:
            by_sex.update(recorded.pivot(index="year", columns="sex", values="tonnes"))
        return by_sex.assign(total=by_sex["male"] + by_sex["female"])[SEXES]


def _exploitation_rate(fit: CrabFit, sex: str) -> pd.DataFrame:
    """Landings, taken as known, over the fishable biomass: rows for `estimates`."""
    biomass, landed = fit.series("biomass", sex), fit.landings[sex].to_numpy()
    with np.errstate(all="ignore"):
        rate = biomass.assign(
            quantity="exploitation_rate",
            estimate=landed / biomass["estimate"],
            se=landed * biomass["se"] / biomass["estimate"] ** 2,
            lower=landed / biomass["upper"],
            upper=landed / biomass["lower"],
            unit=N_("proportion"),
        )
    return rate.reset_index()


def fit(inputs: Inputs[Assumptions]) -> CrabFit:
    """Fit the model, and add the exploitation rates to its estimates."""
    check_recruitment(inputs.equations)
    result = CrabFit.of(prepare(inputs))
    rates = [_exploitation_rate(result, sex) for sex in SEXES]
    return replace(result, estimates=pd.concat([result.estimates, *rates], ignore_index=True))
