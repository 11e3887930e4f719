"""Pinching4 hysteresis for one oscillator. docs/engine.md states the rules and names the steps.

Between two reversals the force follows one polyline: R → A → B → T and then the damaged envelope.
Axes are mirrored so that motion is toward +x; "this side" is the one ahead.
"""

import math

from .jit import kernel
from .layout import NEGATIVE, POSITIVE, RELOADING, STRENGTH, UNLOADING, Row

TARGET = 3  # index of T in the polyline
FAR_POINT = 5  # index of the envelope's last point

# Below this, the energy term of a damage index is rounding noise from elastic cycles.
NOISE = 1e-9


@kernel
def _envelope(oscillator: Row, side: int, x: float) -> float:
    """The undamaged envelope's force at ``x``."""
    i = 1
    for corner in range(1, FAR_POINT):  # No early exit, so that this compiles without branches.
        if x > oscillator.x[side, corner]:
            i += 1
    x0 = oscillator.x[side, i - 1]
    y0 = oscillator.y[side, i - 1]
    return y0 + (x - x0) * (oscillator.y[side, i] - y0) / (oscillator.x[side, i] - x0)


@kernel
def ultimate_displacement(oscillator: Row) -> float:
    return max(oscillator.x[POSITIVE, 4], oscillator.x[NEGATIVE, 4])


@kernel
def distance_since_reversal(state: Row, u: float) -> float:
    return state.direction * u - state.path_x[0]


@kernel
def _cycles(state: Row) -> float:
    largest = max(state.demand[POSITIVE], state.demand[NEGATIVE])
    return state.cycles + distance_since_reversal(state, state.u) / (4.0 * largest)


@kernel
def _update_demand_damage(oscillator: Row, state: Row) -> None:
    ratio = max(state.demand[POSITIVE], state.demand[NEGATIVE]) / ultimate_displacement(oscillator)
    for index in range(3):
        g1 = oscillator.damage[index, 0]
        g3 = oscillator.damage[index, 2]
        state.demand_damage[index] = g1 * ratio**g3 if g1 != 0.0 else 0.0


@kernel
def _evaluate_damage(oscillator: Row, state: Row) -> None:
    """Set the three indices from the present point."""
    exhausted = state.work >= oscillator.energy_capacity
    if oscillator.by_cycles:
        z = _cycles(state)
    else:
        side = POSITIVE if state.u > 0.0 else NEGATIVE
        stiffness = oscillator.stiffness[side] * (1.0 - state.unloading_damage)
        z = (state.work - 0.5 * state.f**2 / stiffness) / oscillator.energy_capacity
    log_z = math.log(z) if z > NOISE else 0.0
    for index in range(3):
        g2 = oscillator.damage[index, 1]
        g4 = oscillator.damage[index, 3]
        limit = oscillator.damage[index, 4]
        value = state.demand_damage[index]
        if g2 != 0.0 and z > NOISE:
            value += g2 * math.exp(g4 * log_z)
        state.latest_damage[index] = limit if exhausted else min(value, limit)

    if state.latest_damage[UNLOADING] > 0.0:  # Unloading is never softer than the secant.
        secant = 0.0
        for side in range(2):
            d = state.demand[side]
            secant = max(secant, _envelope(oscillator, side, d) / (d * oscillator.stiffness[side]))
        cap = max(0.0, 1.0 - secant * (1.0 - state.strength_damage))
        state.latest_damage[UNLOADING] = min(state.latest_damage[UNLOADING], cap)


@kernel
def _pinch(
    oscillator: Row, state: Row, side: int, xr: float, yr: float, xt: float, yt: float
) -> tuple[float, float, float, float]:
    """The points A and B between R and T. Both lie on R for a straight path."""
    straight = (xr, yr, xr, yr)
    if xr >= 0.0:  # step a
        return straight
    r_disp = oscillator.pinching[side, 0]
    r_force = oscillator.pinching[side, 1]
    u_force = oscillator.pinching[side, 2]
    k_unload = oscillator.stiffness[1 - side] * (1.0 - state.unloading_damage)
    k_reload = oscillator.stiffness[side] * (1.0 - state.unloading_damage)
    f3 = oscillator.y[side, 3] * (1.0 - state.strength_damage)
    f4 = oscillator.y[side, 4] * (1.0 - state.strength_damage)
    far = state.demand[side] > oscillator.x[side, 3]

    xb = r_disp * xt  # step b
    if r_force - u_force > 1e-8 or (side == POSITIVE and u_force == 0.0):
        yb = r_force * yt
    else:
        yb = (1.0 + 1e-6) * max(u_force * (yt if far else f3), f4)

    if (yt - yb) / (xt - xb) > k_reload:  # step c
        xb = xt - (yt - yb) / k_reload
    if xb < xr:
        return straight

    ya = u_force * (f4 if far else f3)  # step d
    xa = xr + (ya - yr) / k_unload

    slope = (yb - ya) / (xb - xa)  # step e
    if xa < xr:
        xa = 0.5 * (xr + xb)
        ya = 0.5 * (yr + yb)
    elif slope > max(k_unload, k_reload):
        return straight
    elif xb < xa or slope < 0.0:  # step f
        if xa > 0.0:
            xa = 0.5 * (xr + xb)
            ya = 0.5 * (yr + yb)
        elif xb < 0.0:
            xb = 0.5 * (xa + xt)
            yb = 0.5 * (ya + yt)
        else:
            mean = 0.5 * (ya + yb)
            low = mean - 0.01 * abs(mean)
            high = mean + 0.01 * abs(mean)
            xa = xr + (low - yr) / k_unload
            xb = xt - (yt - high) * (xt - xb) / (yt - yb)
            ya = low
            yb = high

    if xr <= xa <= xb <= xt and yr <= ya <= yb <= yt:  # step g
        return xa, ya, xb, yb
    secant = yr / xr if side == POSITIVE else yt / xt
    if 1e-8 < (yt - yr) / (xt - xr) < secant:
        return 0.0, 0.0, 0.0, 0.0
    return straight


@kernel
def _reverse(oscillator: Row, state: Row, direction: float) -> None:
    """Turn at the present point and lay the polyline for the new direction."""
    side = POSITIVE if direction > 0.0 else NEGATIVE
    xr = direction * state.u
    yr = direction * state.f
    if state.direction == 0.0:  # the first motion of an intact oscillator
        state.demand[POSITIVE] = oscillator.x[POSITIVE, 1]
        state.demand[NEGATIVE] = oscillator.x[NEGATIVE, 1]
        _update_demand_damage(oscillator, state)
    if state.left_virgin_zone and abs(state.u) < ultimate_displacement(oscillator):
        _evaluate_damage(oscillator, state)
    state.cycles = _cycles(state)
    state.travel += distance_since_reversal(state, state.u)

    if state.left_virgin_zone:
        state.unloading_damage = state.latest_damage[UNLOADING]
        state.strength_damage = state.latest_damage[STRENGTH]
        growth = 1.0 + state.latest_damage[RELOADING]
        # δD can fall between reversals and leave the target behind R; the envelope is then next.
        xt = max(state.demand[side] * growth, xr)
        yt = _envelope(oscillator, side, xt) * (1.0 - state.strength_damage)
        if state.next_point > TARGET:
            state.demand[1 - side] = max(abs(state.u), state.demand[1 - side] * growth)
            _update_demand_damage(oscillator, state)
        xa, ya, xb, yb = _pinch(oscillator, state, side, xr, yr, xt, yt)
    else:
        xt = oscillator.x[side, 0]
        yt = oscillator.y[side, 0]
        xa = xr
        ya = yr
        xb = xr
        yb = yr

    state.path_x[0] = xr
    state.path_x[1] = xa
    state.path_x[2] = xb
    state.path_x[TARGET] = xt
    state.path_y[0] = yr
    state.path_y[1] = ya
    state.path_y[2] = yb
    state.path_y[TARGET] = yt
    last = TARGET
    for i in range(1, FAR_POINT + 1):
        # A point at or before T is written over by the next. That is quicker than a branch.
        state.path_x[last + 1] = oscillator.x[side, i]
        state.path_y[last + 1] = oscillator.y[side, i] * (1.0 - state.strength_damage)
        if oscillator.x[side, i] > xt:
            last += 1
    state.direction = direction
    state.next_point = 1
    state.last_point = last


@kernel
def move(oscillator: Row, state: Row, inertia: float, push: float) -> float:
    """Move to the first point where ``inertia·Δu + Δf = push``, and return Δu."""
    if push == 0.0:
        return 0.0
    direction = 1.0 if push > 0.0 else -1.0
    if direction != state.direction:
        _reverse(oscillator, state, direction)

    x0 = direction * state.u
    y0 = direction * state.f
    needed = abs(push)
    dx = 0.0
    dy = 0.0
    reached = 0.0
    point = state.next_point
    while True:
        end_dx = state.path_x[point] - x0
        end_dy = state.path_y[point] - y0
        at_end = inertia * end_dx + end_dy
        if at_end >= needed or point == state.last_point:
            break
        dx = end_dx
        dy = end_dy
        reached = at_end
        point += 1
    share = (needed - reached) / (at_end - reached)
    du = direction * (dx + share * (end_dx - dx))
    df = direction * (dy + share * (end_dy - dy))

    if abs(state.u) < ultimate_displacement(oscillator) <= abs(state.u + du):
        _evaluate_damage(oscillator, state)  # These values hold for as long as it stays outside.
    state.next_point = point
    if point > TARGET:
        state.left_virgin_zone = True
    state.work += (state.f + 0.5 * df) * du
    state.u += du
    state.f += df
    return du
