"""Seeded models and motions that tests, fixtures and benchmarks share."""

import numpy as np

import sequela as sq

G = 9.80665


def random_pinching4(rng, periods=(0.2, 2.0)):
    """OpenSees's long argument list for a unit mass: asymmetric, with all three degradations."""
    stiffness = (2 * np.pi / np.exp(rng.uniform(*np.log(periods)))) ** 2
    first_force = rng.uniform(0.04, 0.25) * G

    def side(sign, k, y1):
        x = np.cumprod([y1 / k, *rng.uniform([2.0, 1.5, 1.5], [4.0, 4.0, 3.0])])
        y = np.cumprod([y1, *rng.uniform([1.1, 0.9, 0.2], [1.8, 1.3, 1.1])])
        return (sign * np.column_stack([y, x])).ravel()

    def damage(most):
        return rng.uniform([0, 0, 0.3, 0.3, 0.3 * most], [most, most, 1.5, 1.5, most])

    numbers = np.concatenate(
        [
            side(1, stiffness, first_force),
            side(-1, stiffness * rng.uniform(0.8, 1.25), first_force * rng.uniform(0.8, 1.25)),
            rng.uniform([0.1, 0.1, -0.3] * 2, [0.8, 0.8, 0.3] * 2),
            damage(0.9),
            damage(0.5),
            damage(0.6),
            [rng.uniform(2, 20)],
        ]
    )
    return [float(f"{value:.5g}") for value in numbers] + [str(rng.choice(["energy", "cycle"]))]


def pinched(rng, periods=(0.2, 2.0), **options):
    return sq.Oscillator(sq.Pinching4.from_opensees(*random_pinching4(rng, periods), **options))


def shaking(seed, seconds=12.0, dt=0.01, pga=0.4):
    """Filtered noise under a rising and falling envelope, with a peak of ``pga`` in g."""
    noise = np.random.default_rng(seed).standard_normal(round(seconds / dt))
    smooth = np.convolve(noise, np.hanning(15), "same") * np.hanning(noise.size)
    return sq.Record(smooth * pga * G / np.abs(smooth).max(), dt, f"noise-{seed}")
