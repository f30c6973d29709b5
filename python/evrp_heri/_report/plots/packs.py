"""The charged packs of each station, one above the other."""

from matplotlib.axes import Axes

from evrp_heri._report.plots import style
from evrp_heri._report.view import View

_MOST_ROWS = 16
# The shares of a row that its curve and a line of text take.
_CURVE, _LINE = 0.68, 0.12


def packs_inches(view: View) -> float:
    return 1.0 + 0.9 * max(min(len(view.stocks), _MOST_ROWS), 1)


def draw_packs(view: View, ax: Axes) -> None:
    stocks, is_whole = view.stocks, len(view.stocks) <= _MOST_ROWS
    style.frame(ax, "Charged packs" + ("" if is_whole else ", where the fewest are left"))
    if not stocks:
        style.say(ax, "No swap takes from a limited stock of packs.")
        return
    if not is_whole:
        stocks = sorted(stocks, key=lambda stock: (stock.size or 0) - stock.needed)[:_MOST_ROWS]
    ticks: dict[float, str] = {}
    for row, stock in enumerate(reversed(stocks)):
        minutes, levels = zip(*stock.levels(view.hours), strict=True)
        height = {
            n: row + _CURVE * stock.packs.percent(n) / 100 for n in (0, stock.size or 0, *levels)
        }
        curve = [height[level] for level in levels]
        ax.fill_between(
            minutes, height[0], curve, step="post", color=style.ACCENT, alpha=0.25, lw=0
        )
        ax.step(minutes, curve, where="post", color=style.ACCENT)
        for level in (0, stock.size or 0, min(levels)):
            if all(abs(height[level] - other) > _LINE for other in ticks):
                ticks[height[level]] = f"{level:,}"
        words = f"{style.short(stock.name, 40)}: {stock.use(view.hours)}"
        ax.text(
            0.005,
            row + _CURVE + 0.06,
            words,
            size=8.5,
            transform=ax.get_yaxis_transform(),
            **style.LITERAL,
        )
    ax.set_yticks(list(ticks), list(ticks.values()))
    ax.set_ylim(-0.05, len(stocks))
    ax.grid(axis="y", color=style.RULE)
    style.use_x(ax, view.hours)
