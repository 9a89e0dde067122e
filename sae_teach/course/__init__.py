"""What the lessons and exercise sheets need besides statistics."""

from sae_teach.course._check import Feedback, check, exercise_data
from sae_teach.course._learner_progress import progress
from sae_teach.course._messages import show_messages
from sae_teach.course._uploads import Uploads
from sae_teach.course.cases.job import CASES, Case, case
from sae_teach.course.cases.score import Score
from sae_teach.course.cases.submitted import check_answer
from sae_teach.course.templates._areas import AreaTemplate
from sae_teach.course.templates._poverty import PovertyTemplate

__all__ = [
    "CASES",
    "AreaTemplate",
    "Case",
    "Feedback",
    "PovertyTemplate",
    "Score",
    "Uploads",
    "case",
    "check",
    "check_answer",
    "exercise_data",
    "progress",
    "show_messages",
]
