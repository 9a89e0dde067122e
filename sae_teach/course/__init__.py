"""What the lessons and exercise sheets need besides statistics."""

from sae_teach.course._check import Feedback, check
from sae_teach.course._messages import show_messages

__all__ = ["Feedback", "check", "show_messages"]
