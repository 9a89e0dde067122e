"""Write a class's nbgrader_config.py, or bring one from an earlier release up to date."""

from itertools import accumulate
from pathlib import Path

from sae_teach._language import tr
from sae_teach._writing import write_whole

_BASIC = """c = get_config()  # noqa: F821
c.CourseDirectory.course_id = "sae"
c.ExecutePreprocessor.timeout = 120  # seconds for each cell
"""
_MODULE = "sae_teach.course.instructor.nbgrader_steps"
_STEPS = {  # by the name that shows each to be there, in the order that releases added them
    "RepairCells": f"""
# Mend copied, deleted and moved cells before grading.
c.Autograde.sanitize_preprocessors.prepend(["{_MODULE}.RepairCells"])
""",
    "GRADING_STEPS": f"""
# Go on grading after a cell that ends the kernel.
from {_MODULE} import GRADING_STEPS  # noqa: E402

c.Autograde.autograde_preprocessors = GRADING_STEPS
""",
}


def configure(folder: Path) -> str:
    """A file that the instructor has edited is left alone. Returns anything that they must do."""
    file = folder / "nbgrader_config.py"
    old = file.read_text(encoding="utf-8", errors="replace") if file.exists() else None
    *earlier, current = accumulate(_STEPS.values(), initial=_BASIC)
    if old is None or old in earlier:
        write_whole(file, current.encode(), overwrite=old is not None)
    elif lines := "".join(text for name, text in _STEPS.items() if name not in old):
        return tr(
            "So that one cell cannot cost a student every mark, add this to {file}:\n{lines}",
            file=file,
            lines=lines,
        )
    return ""
