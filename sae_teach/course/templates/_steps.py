"""Keep a report from mixing two runs of a notebook, whose cells can be run in any order."""

from collections.abc import Iterable

from sae_teach._language import tr
from sae_teach._results import AreaEstimates, next_serial
from sae_teach.evaluate import Check


def _out_of_date(fault: str) -> ValueError:
    advice = tr("Choose Run > Run All Cells, or run every cell from section 3 down to here.")
    return ValueError(f"{fault} {advice}")


class Steps:
    """When each of a template's steps was last taken.

    `earlier` are the steps of any template that this one replaces in the same notebook. Their
    results are still among its variables, so each of those steps must be taken again.
    """

    def __init__(self, earlier: Iterable["Steps"]) -> None:
        self._taken: dict[str, int] = {"start": next_serial()}
        self._after: dict[str, tuple[str, ...]] = {}
        self._needed: set[str] = {n for each in earlier for n in (*each._taken, *each._needed)}

    def note(self, name: str, *after: str) -> None:
        """`after` are the steps whose results this one uses."""
        self._taken[name], self._after[name] = next_serial(), after

    def require_current_figures(self, figures: object) -> None:
        """The survey's own estimates must be newer than the steps that prepare the survey."""
        since = max(self._taken.get(name, 0) for name in ("start", "direct", "harmonise"))
        if isinstance(figures, AreaEstimates) and figures._serial < since:
            raise _out_of_date(tr("The figures to benchmark to are from an earlier run."))

    def require_current(self, fit: AreaEstimates) -> None:
        """Every step before the fit was taken since the files were read, and the fit since then."""
        before = {name: when for name, when in self._taken.items() if name != "boundaries"}
        if fit._serial < max(before.values()):
            raise _out_of_date(
                tr("This fit is from an earlier run, whose settings may have been other ones.")
            )
        self._require(self._needed - {"start", "boundaries"})
        for name, after in self._after.items():
            if any(self._taken.get(each, 0) > self._taken[name] for each in after):
                raise _out_of_date(tr("A cell used a result from an earlier run."))

    def require_one_run(self, fit: AreaEstimates, checks: Iterable[Check], shapes: object) -> None:
        self.require_current(fit)
        if shapes is not None:
            self._require(self._needed & {"boundaries"})
        for check in checks:
            # The covariates are compared before the fit, and everything else after it.
            since = self._taken.get("read", 0) if check.kind == "covariates" else fit._serial
            if check._serial < since:
                raise _out_of_date(
                    tr("The check {name!r} is from an earlier run.", name=check.name)
                )

    def _require(self, names: set[str]) -> None:
        read = self._taken.get("read", 0)
        if any(self._taken.get(name, -1) < read for name in names):
            raise _out_of_date(
                tr(
                    "Some cells have not been run since the files were read, so their results are "
                    "from an earlier run."
                )
            )
