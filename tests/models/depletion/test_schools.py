"""The length samples' likelihood against direct integration."""

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from scipy import integrate, stats
from scipy.special import softmax

from stockbook.models.depletion import schools


@pytest.mark.parametrize("sd", [0.3, 1.23, 4.0])
def test_the_spline_is_the_poisson_lognormal(sd):
    counts = np.array([0, 1, 3, 20, 100, 350.0])
    splines = [schools.tabulate_splines(count[None], np.array(True)) for count in counts]
    log_probability = jax.jit(schools.log_probability)
    for shift in (-3, -0.4, 0, 1):
        log_mean = np.log(counts + 1) + shift
        found = [
            log_probability(mean[None], jnp.array(sd), spline)
            for mean, spline in zip(log_mean, splines, strict=True)
        ]
        z = np.linspace(-14, 14, 400_001)[:, None]
        exact = np.trapezoid(
            stats.poisson.pmf(counts, np.exp(log_mean + sd * z)) * stats.norm.pdf(z), z, axis=0
        )
        # The relative part matters only far in the tail, where the probability is below e^-40.
        allowed = 2e-3 + 5e-4 * np.where(exact < np.exp(-40), -np.log(exact), 0)
        assert (np.abs(np.array(found) - np.log(exact)) < allowed).all()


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


def test_the_slopes_that_the_spline_gives_jax_are_its_own():
    rng = np.random.default_rng(1)
    counts = rng.poisson(rng.lognormal(0, 2, (4, 12))).astype(float)
    table, logs = schools.tabulate(counts, 6), np.log(rng.dirichlet(np.ones(12), 6))

    @jax.jit
    def density(x):
        return schools.log_likelihood(logs, x[:6], x[6], table)

    x = np.append(rng.normal(0, 0.5, 6), 1.1)
    differences = [(density(x + h) - density(x - h)) / 2e-6 for h in 1e-6 * np.eye(7)]
    np.testing.assert_allclose(jax.jit(jax.grad(density))(x), differences, rtol=1e-5, atol=1e-6)
