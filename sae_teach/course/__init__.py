"""What the lessons and exercise sheets need besides statistics."""

from sae_teach.course._check import Feedback, check
from sae_teach.course._messages import show_messages
from sae_teach.course._uploads import Uploads

__all__ = ["Feedback", "Uploads", "check", "show_messages"]
