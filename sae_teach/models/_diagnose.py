"""Check a fitted model's assumptions, and say in words what each check found."""

from sae_teach.models.area.diagnostics import diagnose_areas
from sae_teach.models.area.fit import FayHerriotFit
from sae_teach.models.diagnostics import Diagnostics
from sae_teach.models.unit.diagnostics import diagnose_units
from sae_teach.models.unit.fits import EmpiricalBestFit, NestedErrorFit


def diagnose(fit: FayHerriotFit | NestedErrorFit | EmpiricalBestFit) -> Diagnostics:
    """Check a fit's assumptions, using its sample.

    Fay-Herriot gets the checks of the Mexico paper: Shapiro-Wilk on the standardised residuals
    and on the area effects, Breusch-Pagan against the fitted values, the largest VIF, and the
    condition number. A p-value under 0.05, a VIF over 10 and a condition number over 30 are
    marked as concerns.

    A unit-level model gets the residuals' skewness and kurtosis, Shapiro-Wilk on the area
    effects, the residuals' size at high against low fitted values, and the largest VIF. A large
    survey makes any flaw significant, so a flaw in the residuals must also be large enough to
    matter: see ``docs/methods.md``.

    >>> import sae_teach as sae
    >>> milk = sae.load("milk").assign(psi=lambda table: table["std_error"] ** 2)
    >>> report = diagnose(sae.fay_herriot(milk, "spending ~ C(major_area)", variance="psi"))
    >>> int(report.table["concern"].sum()) < len(report.table)
    True
    """
    if isinstance(fit, FayHerriotFit):
        return diagnose_areas(fit)
    if isinstance(fit, NestedErrorFit | EmpiricalBestFit) and fit._working is not None:
        return diagnose_units(fit._working)
    raise ValueError(
        "diagnose takes the result of fay_herriot, nested_error or empirical_best, not a "
        f"{type(fit).__name__}."
    )
