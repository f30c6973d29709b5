"""Battery, cost by part, and convergence."""

from matplotlib.axes import Axes

from evrp_heri._errors import InputError
from evrp_heri._report.plots import style
from evrp_heri._report.view import View

_MOST_BOLD = 14


def draw_battery(view: View, ax: Axes) -> None:
    style.frame(ax, f"Battery over the day{'s' * (len(view.days) > 1)}")
    electric = [duty for duty in view.duties if duty.battery]
    if not electric:
        style.say(ax, "No vehicle with a battery is on the road.")
        return
    is_few = len(electric) <= _MOST_BOLD
    for duty in electric:
        minutes, percents = zip(*duty.battery, strict=True)
        look = style.stroke(duty.vehicle, 1.5 if is_few else 0.6)
        ax.plot(minutes, percents, label=style.label(view, duty), **look)
    reserves = {duty.percent(duty.type.reserve_kwh) for duty in electric} - {0}
    if reserves:
        day = view.hours
        ax.hlines(sorted(reserves), day.low, day.high, colors=style.BAD, ls=":", label="Reserve")
    ax.update_datalim([(view.hours.low, 0), (view.hours.high, 100)])
    ax.set_ylabel("% of a full battery", color=style.MUTED, fontsize=8.5)
    style.use_x(ax, view.hours)
    style.legend(ax)


def draw_costs(view: View, ax: Axes) -> None:
    style.frame(ax, f"Cost by part, {view.checked.cost:,.2f} in all")
    costs = view.costs
    if not costs:
        style.say(ax, "The plan costs nothing.")
        return
    bars = ax.barh(range(len(costs)), list(costs.values()), 0.6, color=style.ACCENT)
    ax.bar_label(bars, [f"{cost:,.2f}" for cost in costs.values()], padding=4, fontsize=8.5)
    ax.set_yticks(range(len(costs)), list(costs))
    ax.set_ylim(len(costs) - 0.4, -0.6)
    ax.margins(x=0.2)


def draw_convergence(view: View, ax: Axes) -> None:
    search = view.convergence
    if search is None:
        raise InputError(
            "a checked plan holds no record of its search; plot the result of solve",
            code="bad-argument",
        )
    style.frame(ax, "Convergence")
    seconds, costs = zip(*search.steps, strict=True)
    ax.step(seconds, costs, where="post", color=style.ACCENT, marker="o", ms=4, markevery=[-1])
    if search.bound is not None:
        ax.axhline(search.bound, color=style.BAD, linestyle=":", label="Lower bound")
    ax.set_yticks(list(search.costs.ticks), list(search.costs.ticks.values()))
    ax.set_ylim(search.costs.low, search.costs.high)
    ax.set_ylabel("Best cost", color=style.MUTED, fontsize=8.5)
    ax.set_xlabel(f"Seconds of search. {search.caveat}", color=style.MUTED, fontsize=8.5)
    style.use_x(ax, search.seconds)
    style.legend(ax)
