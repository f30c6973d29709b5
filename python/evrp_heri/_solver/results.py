"""What `solve`, `plan_charging` and `check` return: the model's data, with ways to report it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from evrp_heri import _core
from evrp_heri._errors import InputError, warn
from evrp_heri._extras import require
from evrp_heri._io.files import FilePath, Writable
from evrp_heri._model.cables import night_warnings
from evrp_heri._model.plan import Route
from evrp_heri._model.readiness import stay_at_home_warnings
from evrp_heri._model.results import Checked, Judged, Searched
from evrp_heri._solver.prepared import prepared

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from pandas import DataFrame

    from evrp_heri._report.view import View

PlotKind = Literal["map", "stations", "power", "battery", "packs", "costs", "convergence"]


class _Reportable(Checked):
    """The reporting code is imported only when it is used."""

    def write_report(
        self,
        path: FilePath | Writable,
        *,
        format: str | None = None,
        tiles: str | None = None,
        attribution: str | None = None,
        driver_columns: Sequence[str] | None = None,
    ) -> None:
        """Writes one `.html` page, to a file or a buffer.

        `.png`, `.svg` and `.pdf` give its pictures on one sheet, and need matplotlib. `format`
        stands in for the suffix. The page works offline unless it is given `tiles`, the address
        of a base map with `{z}`, `{x}` and `{y}` in it, and their `attribution`.
        `driver_columns` is as for `write_stops`.
        """
        from evrp_heri._report import files
        from evrp_heri._report.tiles import tiles_from

        suffix, base = files.suffix_of(path, files.REPORTS, format), tiles_from(tiles, attribution)
        if base and suffix not in files.PAGES:
            raise InputError("a base map is only for an .html report", code="bad-argument")
        files.write(self._view(driver_columns), path, suffix, base)

    def write_stops(
        self,
        path: FilePath | Writable,
        *,
        format: str | None = None,
        driver_columns: Sequence[str] | None = None,
    ) -> None:
        """Writes a row for each stop and each unserved customer, as `.csv` or `.xlsx`.

        A workbook also has a summary and a sheet for each driver. `format` is for a buffer.
        `driver_columns` names the keys of the places' `extra` that drivers see; by default those
        that look like a name, an address, a contact or a note.
        """
        from evrp_heri._report import files

        files.write(self._view(driver_columns), path, files.suffix_of(path, files.TABLES, format))

    def write_yard_schedule(self, path: FilePath | Writable, *, format: str | None = None) -> None:
        """Writes a row for each charge at a depot, as `.csv` or `.xlsx`."""
        from evrp_heri._report import files

        files.write_yard(self._view(), path, files.suffix_of(path, files.TABLES, format))

    def write_tomorrow(self, path: FilePath | Writable, *, format: str | None = None) -> None:
        """Writes the vehicles with the levels that they bring home, as `.csv`, `.tsv` or `.xlsx`.

        It is the table that they were read from, if any, for the next day's `vehicles`.
        """
        from evrp_heri.formats._tables.tomorrow import write_tomorrow

        if not getattr(self, "is_legal", True):
            raise InputError("the plan breaks a rule, so its levels are void", code="illegal-plan")
        write_tomorrow(self.instance, self.plan, path, format)

    def write_geojson(self, path: FilePath | Writable) -> None:
        """Writes a line for each route and a point for each stop. Places need `lat` and `lon`."""
        from evrp_heri._report import files

        files.write(self._view(), path, files.GEOJSON)

    def to_dataframe(self, *, integer_ids: bool = False) -> "DataFrame":
        """The table of `write_stops`. Needs pandas.

        With `integer_ids`, each id that is a whole number comes as one, so that the table joins
        to a DataFrame with such ids. Any others, such as a depot's name, stay text among them.
        """
        require("pandas", "to_dataframe")
        from evrp_heri._report.exports.table import table_of

        return table_of(self._view()).to_dataframe(integer_ids)

    def plot(self, kind: PlotKind = "map", *, ax: "Axes | None" = None) -> "Figure":
        """Draws one of the report's pictures on `ax`, or on a new figure. Needs matplotlib.

        A new figure is unknown to pyplot, so it needs no display and no closing.
        """
        require("matplotlib", "plot")
        from evrp_heri._report.plots import plot

        return plot(self._view(), kind, ax)

    def _repr_html_(self) -> str:
        from evrp_heri._report.page import notebook_cell

        return notebook_cell(self._view())

    def _margins(self, routes: Sequence[Route]) -> list[tuple[float, float]]:
        ready = prepared(self.instance)
        return _core.margins(ready.model, ready.route_data(routes))

    def _view(self, driver_columns: Sequence[str] | None = None) -> "View":
        from evrp_heri._report.view import View

        return View(self, driver_columns)


@dataclass(frozen=True, kw_only=True)
class Result(Searched, _Reportable):
    """A legal plan, and how the search came to it."""


def warned_of(result: Result) -> Result:
    """Tells the caller who stays at home, and whether someone must move a cable at night."""
    instance = result.instance
    for warning in (*stay_at_home_warnings(instance), *night_warnings(instance, result.plan)):
        warn(warning)
    return result


@dataclass(frozen=True, kw_only=True)
class Verdict(Judged, _Reportable):
    """What the checker found. `plan` is the given one with every figure worked out anew."""
