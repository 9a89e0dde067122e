"""Write a class's nbgrader_config.py, or bring one from an earlier release up to date."""

from pathlib import Path

from sae_teach._writing import write_whole

_BASIC = """c = get_config()  # noqa: F821
c.CourseDirectory.course_id = "sae"
c.ExecutePreprocessor.timeout = 120  # seconds for each cell
"""
_STEP = "sae_teach.course.instructor.nbgrader_steps.RepairCells"
_REPAIR = f'c.Autograde.sanitize_preprocessors.prepend(["{_STEP}"])'


def configure(folder: Path) -> str:
    """A file that the instructor has edited is left alone. Returns anything that they must do."""
    file = folder / "nbgrader_config.py"
    old = file.read_text(encoding="utf-8", errors="replace") if file.exists() else None
    if old in (None, _BASIC):
        content = f"{_BASIC}\n# Mend copied, deleted and moved cells before grading.\n{_REPAIR}\n"
        write_whole(file, content.encode(), overwrite=old is not None)
    elif _STEP not in str(old):
        return f"So that a copied cell cannot stop the grading, add this line to {file}:\n{_REPAIR}"
    return ""
