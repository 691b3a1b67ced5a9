"""The built-in strategies by name."""

from collections.abc import Awaitable, Callable

from .patrol import patrol
from .stalling import stall
from .strategies import constant, periodic, pulses, pwm, random, reactive, worst_case

STRATEGIES: dict[str, Callable[..., Awaitable[None]]] = {
    "constant": constant,
    "periodic": periodic,
    "random": random,
    "pwm": pwm,
    "reactive": reactive,
    "pulses": pulses,
    "worst-case": worst_case,
    "stall": stall,
    "patrol": patrol,
}
WATCHING = ("reactive", "worst-case", "stall")  # these hear attempts
