"""The period and strength of least life-cycle cost under a collapse limit (illustrative)."""

import numpy as np
from scipy.optimize import differential_evolution

import sequela as sq
from sequela import risk

BOUNDS = [(0.4, 1.4), (0.05, 0.4)]  # period in s, yield acceleration in g
LIMIT_STATES = [0.03, 0.15]  # m: damage and collapse
EVENT_RATE = 0.43
YEARS = 50
ADMISSIBLE = 2.1e-3

try:
    records = sq.record_suite("p695-far-field")
except sq.InputError:
    print("The search uses synthetic motions, because the 'records' extra is not installed.")
    records = [sq.synthetic_record(6.5 + seed / 40, 15, seed) for seed in range(44)]

source = risk.Source(EVENT_RATE, 0.74, 4.76, 7.06, radius_km=70)
model = risk.GroundMotionModel("SabettaPugliese1996", soil="shallow-alluvium")
hazard = risk.compute_hazard(source, model, "AvgSA(0.8)")
problem = sq.DesignProblem(records, hazard, levels=np.geomspace(0.03, 4, 14))


def assess(designs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The life-cycle cost and the annual collapse probability of each column of ``designs``."""
    period, strength = designs.reshape(2, -1)
    frames = [
        sq.Oscillator.elastoplastic(t, 9.80665 * g) for t, g in zip(period, strength, strict=True)
    ]
    rates = problem.annual_rates(frames, LIMIT_STATES)
    prices = 1e6 * (1 + 0.9 * strength + 0.06 / period**2)  # Strength and stiffness both cost.
    costs = problem.life_cycle_costs(
        rates,
        YEARS,
        [risk.Costs(initial=price, replacement=price, downtime_per_year=3e5) for price in prices],
        repair_times=[0.3, 2],
        repair_cost_ratios=[0.3, 1],
        discount_rate=0.04,
    )
    return costs, -np.expm1(-rates[:, -1])


def penalised(designs: np.ndarray) -> np.ndarray:
    cost, collapse = assess(designs)
    return np.where(collapse > ADMISSIBLE, 10 * cost * collapse / ADMISSIBLE, cost)


best = differential_evolution(
    penalised,
    BOUNDS,
    popsize=10,
    tol=3e-4,
    vectorized=True,
    updating="deferred",
    polish=False,
    seed=0,
)
grid = np.array(np.meshgrid(*(np.linspace(*ends, 25) for ends in BOUNDS))).reshape(2, -1)
on_grid = penalised(grid)

for name, design in (("Optimiser", best.x), ("Best of a 25 x 25 grid", grid[:, on_grid.argmin()])):
    (cost,), (collapse,) = assess(design)
    print(
        f"{name}: period {design[0]:.3f} s, strength {design[1]:.3f} g, "
        f"life-cycle cost {cost:,.0f}, annual collapse probability {collapse:.2e}"
    )
