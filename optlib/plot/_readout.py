"""One way to write the numbers that stand under a slider."""

import re

SUPERSCRIPT = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
SCIENTIFIC = re.compile(r"(?<![\w.])(\d(?:\.\d+)?)e([-−+]\d+)")
MINUS = re.compile(r"(?<![\w)])-(?=\d|inf\b)")


def typeset(text: str) -> str:
    """True minus signs, and powers of ten.

    Examples
    --------
    >>> typeset("x = (-0.468, 1e-05) in the 1-norm, and f = -2.50e+03")
    'x = (−0.468, 10⁻⁵) in the 1-norm, and f = −2.50×10³'
    """
    return MINUS.sub("−", SCIENTIFIC.sub(_power, text))


def _power(match: re.Match[str]) -> str:
    digits, exponent = match[1], int(match[2].replace("−", "-"))
    if exponent == 0:
        return digits
    power = f"10{str(exponent).translate(SUPERSCRIPT)}"
    return power if digits == "1" else f"{digits}×{power}"
