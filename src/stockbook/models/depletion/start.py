"""Lay a season out for the integrated model, and find a point to start sampling from."""

from dataclasses import replace

import jax
import numpy as np

from stockbook.inference.mcmc import climb, value_and_slope
from stockbook.inference.state_space import Named, pack, size, unpack

from . import schools
from .assumptions import LengthWeight
from .data import LENGTHS, Season
from .integrated import LARGEST_STOCK, Integrated, Observations
from .weights import class_weights, numbers_caught

STEADY_EFFICIENCY = 1.7  # η's spread, over the buckets' own error, below which σ_η is near zero
trajectory = jax.jit(Integrated.trajectory, static_argnums=0)


def _up(count: int, step: int) -> int:
    return -(-count // step) * step


def _caught(season: Season, curve: LengthWeight) -> np.ndarray:
    """Oku in each landing, by the weights that the model itself gives the sampled lengths."""
    landings, samples = (f.assign(mean_weight=np.nan) for f in (season.landings, season.samples))
    return numbers_caught(replace(season, landings=landings, samples=samples), curve)


def lay_out(season: Season, curve: LengthWeight) -> tuple[Integrated, Observations]:
    """Sizes are rounded up, so that a season's next day seldom needs compiling again."""
    landings = season.landings
    days = _up(season.days, 32)
    room, samples = _up(max(len(landings), days), 32), _up(max(len(season.counts), 6 * days), 192)
    rows = np.arange(room).clip(max=len(landings) - 1)
    real = np.arange(room) < len(landings)
    largest = landings.groupby("fleet")["effort"].transform("max").fillna(landings["effort"].max())
    unknown = np.eye(room)[:, real & landings["effort"].isna().to_numpy()[rows]]
    shares = season.counts.sum(axis=0) / season.counts.sum()
    data = Observations(
        real_day=1.0 * (np.arange(days) < season.days),
        real_landing=1.0 * real,
        day=landings["day"].to_numpy(int)[rows],
        effort=landings["effort"].fillna(largest).to_numpy()[rows],
        unknown_effort=unknown,
        buckets=landings["catch"].to_numpy()[rows],
        bucket_kg=landings["kg"].to_numpy()[rows],
        weight=class_weights(curve.intercept, curve.slope),
        weight_sd=np.array(curve.sd),
        smallest=np.array(LENGTHS[np.argmax(shares > 0.002)]),
        last_catch=_caught(season, curve)[landings["day"] == season.days - 1].sum(),
        sample_day=np.pad(season.samples["day"].to_numpy(int), (0, samples - len(season.counts))),
        schools=schools.tabulate(season.counts, samples),
    )
    return Integrated(days, room, unknown.shape[1], samples, by_catch=True), data


def _guess(
    model: Integrated,
    data: Observations,
    season: Season,
    caught: np.ndarray,
    trial: tuple[float, ...],
) -> np.ndarray:
    """`trial` is the share left at the end, the share not yet recruited, and the pace of growth."""
    left, unrecruited, days_in_class = trial
    first = season.counts[season.samples["day"] == season.samples["day"].min()].sum(axis=0)
    below = data.smallest > LENGTHS
    phi = (1 - unrecruited) * (first + 0.05) / first.sum() + unrecruited * below / max(
        below.sum(), 1
    )
    x = unpack(model.shapes, np.zeros(size(model.shapes)))
    x |= {
        "abundance": np.arcsinh(3 * min(left * caught.sum(), LARGEST_STOCK / 2) / data.last_catch),
        "log_sd": np.log([0.7, 2.5, 2.0]),
        "sd_zeta": np.array(-1.7),
        "composition": np.delete(np.log(phi / phi[3]), 3),
        "selection": np.array([0.5, -3.5]),
        "omega0": np.array(2.0),
        "omega": np.log(days_in_class) + np.where(below[:-1], 0, (LENGTHS[:-1] - 45) / 15),
        "fishing": np.pad(np.log(caught), (0, model.landings - len(caught))),
        "eta0": np.array(-1.0),
    }
    eta = trajectory(model, pack(model.shapes, x), data)["eta"][: len(caught)]
    return np.asarray(pack(model.shapes, x | {"eta0": min(float(eta.mean()) - 1, -0.1)}))


def _changed(model: Integrated, x: np.ndarray, **blocks: np.ndarray) -> np.ndarray:
    named: Named = unpack(model.shapes, x) | blocks
    return np.concatenate([np.ravel(named[name]) for name in model.shapes])


def find_start(
    model: Integrated, data: Observations, season: Season, curve: LengthWeight
) -> tuple[Integrated, np.ndarray] | None:
    """Start from the data and climb with the SDs held: random starts leave chains stranded."""
    caught = _caught(season, curve)
    guesses = [
        _guess(model, data, season, caught, (left, unrecruited, days))
        for left in (0.05, 0.5)
        for unrecruited in (0.05, 0.4, 0.8)
        for days in (2, 8)
    ]
    values = np.array([value_and_slope(model, x, data)[0] for x in guesses])
    if not np.isfinite(values).any():
        return None
    moving = _changed(model, np.ones(len(guesses[0])), log_sd=np.zeros(3), sd_zeta=np.zeros(())) > 0
    best = [guesses[i] for i in np.argsort(-values)[:4] if np.isfinite(values[i])]
    climbed = (climb(model, data, climb(model, data, x, moving, 50), moving, 50) for x in best)
    x = max(climbed, key=lambda x: float(value_and_slope(model, x, data)[0]))
    for _ in range(4):  # let the SDs follow the effects
        stock = jax.device_get(trajectory(model, x, data))
        spread = max(stock["eta"][data.real_landing > 0].std(), 1.2 * curve.sd)
        log_sd = np.log([spread, max(stock["omega"].std(), 2), 2.0])
        x = climb(model, data, _changed(model, x, log_sd=log_sd), moving, 60)
    if spread > STEADY_EFFICIENCY * curve.sd:
        return model, x
    model, log_sd[0] = replace(model, by_catch=False), np.log(curve.sd / 2)
    x = _changed(
        model, x, abundance=np.log(stock["initial"]), fishing=0 * data.effort, log_sd=log_sd
    )
    return model, climb(model, data, climb(model, data, x, moving, 60), moving, 60)
