"""The length samples' likelihood against direct integration."""

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from scipy import integrate, stats
from scipy.special import softmax

from stockbook.models.depletion import poisson_lognormal, schools


@pytest.mark.parametrize("sd", [0.3, 1.23, 4.0])
def test_the_spline_is_the_poisson_lognormal(sd):
    table = schools.tabulate(np.array([[0, 1, 3, 20, 100, 350.0]]), 1)
    for shift in (-3, -0.4, 0, 1):
        log_mean = np.log(table.counts + 1) + shift
        found = poisson_lognormal.log_probability(
            log_mean, jnp.array(sd), table.counts, table.row, table.table
        )
        z = np.linspace(-14, 14, 400_001)[:, None]
        exact = np.trapezoid(
            stats.poisson.pmf(table.counts, np.exp(log_mean + sd * z)) * stats.norm.pdf(z),
            z,
            axis=0,
        )
        # The relative part matters only far in the tail, where the probability is below e^-40.
        allowed = 2e-3 + 5e-4 * np.where(exact < np.exp(-40), -np.log(exact), 0)
        assert (np.abs(found[0] - np.log(exact)) < allowed).all()


def test_integrating_the_scale_gives_the_multinomial_with_school_effects():
    counts = np.array([[1, 0, 3, 5, 1, 0, 0, 0, 0, 0, 0, 0.0]])
    logs, table = (
        np.log(softmax([1, 0.5, 2, 3, 1, -1, -3, -5, -8, -9, -12, -15]))[None],
        schools.tabulate(counts, 1),
    )
    density = jax.jit(
        lambda scale: jnp.exp(schools.log_likelihood(logs, scale[None], jnp.array(1.23), table))
    )
    ours = integrate.quad(lambda scale: float(density(jnp.array(scale))), -12, 8)[0]
    effects = 1.23 * np.random.default_rng(0).normal(size=(1_000_000, 12)) * (np.arange(12) > 0)
    plain = (
        np.exp(np.log(softmax(logs + effects, axis=1)) @ counts[0]).mean() * 5040
    )  # 10! / (3! 5!)
    assert ours == pytest.approx(plain, rel=0.015)
