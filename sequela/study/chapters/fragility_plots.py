"""The figures of fragilities and of the clouds behind them."""

import numpy as np

from ...figures import Panel, Plot, colour, subjects
from ..assessment.fragility import Assessment
from ..inputs.plan import Plan
from .chapter import in_brackets
from .colours import state_style
from .demand_labels import demand_label


def cloud_plot(plan: Plan, assessed: list[list[Assessment]], units: str) -> Plot:
    label = f"{plan.settings.fragility.demand.capitalize()} demand{in_brackets(units)}"
    label = demand_label(plan, label)
    panels = []
    for variant, row in zip(plan.variants, assessed, strict=False):
        panel = Panel(plan.intensity_label_of(variant), label, variant.name, log="xy")
        panels.append(panel)
        sample = row[-1].sample
        cloud = row[-1].clouds[0] if row[-1].clouds else None
        sample = sample.rows(sample.demand > 0)
        subjects.add_analyses(panel, sample.im, sample.demand, sample.collapsed)
        if cloud is not None:
            im = np.geomspace(*cloud.im_range, 30)
            median = variant.capacities[-1] * np.exp(cloud.intercept) * im**cloud.slope
            spread = np.exp(cloud.sigma_at(im))
            panel.line("Fit", im, median, color=colour(0))
            panel.band("Fit, 16 to 84%", im, median / spread, median * spread, colour(0))
        panel.limits("horizontal", variant.capacities[-1:], plan.settings.state_names[-1:])
    state = plan.settings.limit_states[-1].name
    return Plot(
        "clouds", f"The clouds for '{state}' and their fits, shaded from 16 to 84%.", panels
    )


def fragility_plot(plan: Plan, assessed: list[list[Assessment]]) -> Plot:
    confidence = plan.settings.fragility.confidence
    panels = []
    for variant, row in zip(plan.variants, assessed, strict=False):
        reach = [
            min(fit.median * np.exp(2 * fit.dispersion + 0.1), 3 * each.sample.im.max())
            for each in row
            for fit in each.fits[:1]
        ]
        top = max(reach, default=1)
        im = subjects.fragility_levels(top)
        panel = subjects.fragility_panel(plan.intensity_label_of(variant), variant.name)
        panel.xlim = (-0.02 * top, top)
        for i, (state, each) in enumerate(zip(plan.settings.limit_states, row, strict=True)):
            probability = each.fits[0](im) if each.fits else np.full_like(im, np.nan)
            inside = (im >= each.sample.im.min()) & (im <= each.sample.im.max())
            whole = f"{state.name}, whole curve"
            panel.line(whole, im, probability, legend=False, alpha=0.4, **state_style(plan, i))
            panel.line(
                state.name, im, np.where(inside, probability, np.nan), **state_style(plan, i)
            )
            if each.resampled:
                low, high = each.resampled.interval(im, confidence)
                shade = state_style(plan, i)["color"]
                panel.band(f"{state.name}, {confidence:.0%} interval", im, low, high, shade)
        panels.append(panel)
    caption = (
        "Fragility of the intact structure. A curve is faint outside the intensities analysed."
    )
    if plan.resamples:
        caption += f" The bands are {confidence:.0%} bootstrap intervals."
    return Plot("fragility", caption, panels, sharey=True)


def events_plot(plan: Plan, assessed: list[list[Assessment]]) -> Plot:
    panels = []
    for variant, row in zip(plan.variants, assessed, strict=False):
        panel = Panel("Event", "Relative probability", variant.name, whole_x=True)
        for i, (state, each) in enumerate(zip(plan.settings.limit_states, row, strict=True)):
            shares = [rate / (each.annual_rates[0] or np.nan) for rate in each.annual_rates]
            panel.line(
                state.name, range(1, len(shares) + 1), shares, marker=".", **state_style(plan, i)
            )
        panels.append(panel)
    caption = (
        "The chance that each event exceeds the limit state, given that no earlier one has, over "
        "that of the first event."
    )
    return Plot("fragility_by_event", caption, panels, sharey=True, height=2.3)
