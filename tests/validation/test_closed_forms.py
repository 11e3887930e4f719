"""The engine against answers that can be written down."""

import numpy as np
import pytest
from scipy import signal

import sequela as sq
from tests.models import G, pinched, shaking


def step_load(acceleration, seconds=4.0, dt=0.001):
    return sq.Record(np.full(round(seconds / dt), -acceleration), dt)


@pytest.mark.parametrize("damping", [0.0, 0.05, 0.3])
def test_elastic_overshoot_under_a_step(damping):
    peak = sq.run_grid(sq.Oscillator.elastoplastic(1.0, 1e3, damping), step_load(1.0), rest=0).peak
    overshoot = np.exp(-np.pi * damping / np.sqrt(1 - damping**2))
    assert peak.item() == pytest.approx((1 + overshoot) / (2 * np.pi) ** 2, rel=1e-5)


@pytest.mark.parametrize("share", [0.6, 0.75, 0.9])
def test_undamped_yielding_under_a_step(share):
    """Work balance: p·u = f_y·(u − u_y/2). Unloading leaves u − u_y."""
    oscillator = sq.Oscillator.elastoplastic(0.5, 2.0, damping=0.0)
    demands = sq.run_grid(oscillator, step_load(2.0 * share), rest=0)
    u_y, ductility = oscillator.yield_displacement, 0.5 / (1 - share)
    assert demands.peak_positive.item() == pytest.approx(ductility * u_y, rel=2e-4)
    assert demands.peak_negative.item() == 0
    assert demands.residual.item() == pytest.approx((ductility - 1) * u_y, rel=1e-3)
    assert demands.hysteretic_energy.item() == pytest.approx(2.0 * (ductility - 1) * u_y, rel=1e-3)


def test_hardening_pulls_the_residual_back_to_its_limit():
    """At zero force the plastic spring can hold the linear one no further than (1 − α)·u_y/α."""
    oscillator = sq.Oscillator.elastoplastic(0.5, 1.0, damping=0.9, hardening=0.5)
    demands = sq.run_grid(oscillator, step_load(10.0), rest=0)
    assert demands.residual.item() == pytest.approx(oscillator.yield_displacement)


@pytest.mark.parametrize("period", [0.05, 0.3, 1.0, 4.0])
def test_spectrum_against_exact_linear_response(period):
    record, omega = shaking(1), 2 * np.pi / period
    coarse = np.r_[record.acceleration, np.zeros(800)]
    time = np.arange(0, (coarse.size - 1) * record.dt, record.dt / 10)
    ground = np.interp(time, np.arange(coarse.size) * record.dt, coarse)
    _, u, _ = signal.lsim(([1], [1, 0.1 * omega, omega**2]), ground, time)
    exact = np.abs(u).max() * omega**2 / G
    assert sq.response_spectrum(record, [period])[0] == pytest.approx(exact, rel=3e-3)


@pytest.mark.parametrize("seed", range(6))
def test_energy_balance(seed):
    """From rest to rest, the ground's work is what the dashpot and the spring dissipate."""
    bilinear = sq.Oscillator.elastoplastic(0.6, 1.0, hardening=[0.0, 0.1, -0.01][seed % 3])
    oscillator = bilinear if seed < 3 else pinched(np.random.default_rng(seed), (0.3, 0.8))
    record = shaking(seed, pga=0.6)
    history = sq.time_history(oscillator, record, substeps=10)
    ground = np.interp(history.time, np.arange(1200) * record.dt, record.acceleration, right=0)
    du, h = np.diff(history.displacement), history.time[1]
    supplied = -(ground[1:] + ground[:-1]) / 2 @ du
    damped = 2 * oscillator.damping * 2 * np.pi / oscillator.period * (du[:-1] @ du[:-1]) / h
    dissipated = sq.run_grid(oscillator, record, substeps=10).hysteretic_energy.item()
    assert dissipated > 0.1 * supplied
    assert dissipated + damped == pytest.approx(supplied, rel=1e-3)


def test_a_flat_piece_of_the_backbone_is_followed():
    """OpenSees passes over such a piece. Here it is the limit of a slightly tilted one."""

    def peak(tilt):
        backbone = [(0.01, 1.0), (0.02, 1.5), (0.2, 1.5 + tilt), (0.4, 0.5)]
        oscillator = sq.Oscillator(sq.Pinching4(backbone, (0.4, tilt, 0.0)))
        return sq.run_grid(oscillator, shaking(3, pga=0.8)).peak.item()

    assert peak(0.0) > 0.03
    assert peak(0.0) == pytest.approx(peak(1e-9), rel=1e-4)
