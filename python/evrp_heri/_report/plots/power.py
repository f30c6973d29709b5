"""The power at the site that gives the most energy."""

from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection

from evrp_heri._report.plots import style
from evrp_heri._report.view import View
from evrp_heri._report.view.sites import Profile

_LOAD, _PAID, _PRICE = "#c9cfd8", "#7a3e9d", "#9c6b00"


def draw_power(view: View, ax: Axes) -> None:
    if not view.sites:
        style.frame(ax, "Power")
        style.say(ax, "Nothing charges at a depot, or at a site with a limit.")
        return
    site = max(view.sites, key=lambda each: each.bill.kwh)
    style.frame(ax, f"Power at {style.short(site.place.id)}: {site.use}")

    def steps(profile: Profile, label: str, colour: str, dashes: str, on: Axes = ax) -> None:
        on.step(*zip(*profile, strict=True), where="post", color=colour, ls=dashes, label=label)

    if site.has_load:
        minutes, load = zip(*site.load, strict=True)
        ax.fill_between(minutes, load, step="post", color=_LOAD, lw=0, label="Building")
    for charge, blocks in site.stack():
        boxes = [
            [(start, low), (start, high), (end, high), (end, low)]
            for start, end, low, high in blocks
        ]
        colour = style.colour(view.duties[charge.route].vehicle)
        ax.add_collection(
            PolyCollection(boxes, facecolors=colour, linewidths=0, antialiaseds=False)
        )
    if site.has_limit:
        steps(site.limit, "Limit of the site", style.BAD, "--")
    if site.paid_kw:
        ax.axhline(site.paid_kw, color=_PAID, ls=":", label="Peak that is\npaid anyway")
    if site.untimed:
        saving = f"{abs(site.untimed.saving):,.2f} {'less' if site.untimed.saving < 0 else 'more'}"
        steps(site.untimed_power, f"Charging on arrival,\nwhich costs {saving}", style.MUTED, ":")
    ax.plot(*site.peak, "o", color=style.INK, ms=4, label="Peak")
    tariff = ax.twinx()
    for prices in site.tariffs.values():
        profile = [*((p.start, p.price) for p in prices), (prices[-1].end, prices[-1].price)]
        steps(profile, "", _PRICE, "-", tariff)
    tariff.set_ylabel("Price of a kWh", color=_PRICE, fontsize=8.5)
    tariff.tick_params(colors=_PRICE, labelsize=8.5)
    tariff.spines[["top", "left", "bottom"]].set_visible(False)
    ax.set_ylabel("kW at the meter, by vehicle", color=style.MUTED, fontsize=8.5)
    ax.set_ylim(site.kw.low, 1.03 * site.kw.high)
    style.use_x(ax, site.hours)
    style.legend(ax, gap=0.08)
