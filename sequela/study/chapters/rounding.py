"""Numbers for readers: no more digits than are known."""

import math
from dataclasses import dataclass


def with_error(value: float, error: float) -> str:
    """Both to the first digit of the error, or to its second if it starts with 1 or 2."""
    if error <= 1e-12 * abs(value):  # That is only rounding.
        error = 0.0
    if value == 0 and error > 0:
        # The error of a share with no hits is about one hit, and three is its 95% bound.
        return f"under {3 * error:.2g}"
    digits = -math.floor(math.log10(error / 3 or abs(value) / 10_000 or 0.1))
    return " ± ".join(_to_digits(each, digits) for each in (value, error))


def _to_digits(value: float, digits: int) -> str:
    return f"{round(value, digits) + 0.0:,.{max(digits, 0)}f}"


def yearly_chance(probability: float) -> str:
    """As in "4.2e-04 (1 in 2,400)"."""
    if not 1e-7 < probability < 0.1:
        return f"{probability:.1e}"
    odds = float(f"{1 / probability:.2g}")
    return f"{probability:.1e} (1 in {odds:,.0f})"


@dataclass(frozen=True)
class Money:
    """The rounding of the costs in one comparison."""

    digits: int  # after the decimal point; negative for tens, hundreds and so on
    currency: str

    @classmethod
    def known_from(cls, repair: float, total: float, currency: str) -> "Money":
        """Prices are given, and repairs are known to two digits or so, which sets the rounding."""
        step = max(repair / 30, total / 30_000) or 1
        return cls(-math.floor(math.log10(step)), currency)

    @property
    def step(self) -> float:
        return 10.0**-self.digits

    def rounded(self, amount: float) -> float:
        return round(amount, self.digits)

    def number(self, amount: float) -> str:
        return _to_digits(amount, self.digits)

    def __call__(self, amount: float) -> str:
        return f"{self.number(amount)} {self.currency}".strip()
