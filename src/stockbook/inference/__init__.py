"""Laplace approximation, optimisation, standard errors and MCMC. Nothing here knows about fish.

A state-space fit goes through these modules, which are best read in this order:

    state_space   what a model supplies: one year's step, and its log density
    parameters    the fixed effects, with their limits, ties and held values
    problem       what goes into a fit, and what comes out
    mode          finds the most likely random effects, at given fixed effects
    riccati       the linear algebra for that, one year at a time
    laplace       integrates the random effects out around that mode
    optimise      finds the best fixed effects, by `descent` and then `settle`, with restarts
    uncertainty   standard errors, bias correction, and random draws for forecasts
    profile       intervals and draws that follow a skewed likelihood

`mcmc` stands apart: it samples a posterior, in the coordinates that `metric` finds.
"""

import os

import jax
import scipy.linalg  # noqa: F401  (loads SciPy's BLAS, so that the limit below reaches it)
from threadpoolctl import threadpool_limits

jax.config.update("jax_enable_x64", True)
# Each thread then runs its own compiled calls, so independent fits share the cores.
jax.config.update("jax_cpu_enable_async_dispatch", False)
# BLAS threads gain nothing on matrices this small, and spin on the cores that other fits need.
threadpool_limits(1, user_api="blas")

# Our arrays are small, so XLA does best compiling whole loops, with its older and quicker code
# generator. Otherwise it hands each step to a pool of threads, which costs more than the step.
# An unknown flag aborts the process, hence the check of the version.
if jax.__version__.startswith("0.10.") and "xla_cpu" not in os.environ.get("XLA_FLAGS", ""):
    os.environ["XLA_FLAGS"] = os.environ.get("XLA_FLAGS", "") + (
        " --xla_backend_extra_options=xla_cpu_small_while_loop_byte_threshold=16000000"
        " --xla_cpu_experimental_ynn_fusion_type= --xla_cpu_use_fusion_emitters=false"
        " --xla_cpu_multi_thread_eigen=false"
    )
