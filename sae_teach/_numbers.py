"""Write numbers as an office prints them, and never with an exponent."""

import numpy as np


def number_text(value: float | np.floating) -> str:
    """Four significant digits, or every digit of a number from 1,000 up.

    >>> number_text(1260435.2), number_text(0.000038512), number_text(90)
    ('1,260,435', '0.00003851', '90')
    """
    if abs(float(value)) >= 1000:
        return f"{value:,.0f}"
    return np.format_float_positional(float(value) + 0.0, 4, fractional=False, trim="-")


def p_value_text(p: float) -> str:
    return "< 0.001" if p < 0.001 else f"{p:.3f}"
