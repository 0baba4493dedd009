"""Doubts about a file, and advice on them that is tried before it is given."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import islice

from hetofdm.io.request import Request

_MOST_OPTIONS, _MOST_OFFERS = 3, 3  # in one piece of advice, and pieces in a message


class Doubt(ValueError):
    """What a file leaves open. It is raised if the reading cannot go on, and is else collected as a warning.

    Args:
        cause: What was found.
        readings: Other ways to read the file: for each condition, like "it holds gains", the option that picks it.
        taken: The option that states the reading that was taken.
    """

    def __init__(self, cause: str, readings: Mapping[str, str] | None = None, taken: str = "") -> None:
        super().__init__(cause)
        self.readings, self.taken = dict(readings or {}), taken
        # The same doubt may be worded otherwise in another reading, but the same option settles it.
        self.flag = next(iter(self.readings.values()), taken).partition(" ")[0]


# Reads a file, adds its doubts to the list, and gives the shape of the gains.
Attempt = Callable[[Request, list[Doubt]], tuple[int, ...]]


def advise(doubt: Doubt, known: Sequence[Doubt], request: Request, attempt: Attempt, shape: object = None) -> str:
    """The doubt in words, with those options that leave no doubt but the other `known` ones.

    An option that leads to a new doubt is offered with the options that settle that too. `shape` is the present one.
    """
    others = {"", *(other.flag for other in known if other is not doubt)}

    def settled(condition: str, options: list[str]) -> Iterator[tuple[str, str, object]]:
        found: list[Doubt] = []
        try:
            result = attempt(request.with_options(" ".join(options)), found)
            new = next((other for other in found if other.flag not in others), None)
        except ValueError as error:
            new = error if isinstance(error, Doubt) else Doubt("")
        if new is None:
            yield condition, " ".join(options), result
        elif len(options) < _MOST_OPTIONS and not any(option.startswith(new.flag) for option in options):
            for further, option in new.readings.items():
                yield from settled(f"{condition} and {further}", [*options, option])
            if new.taken:
                yield from settled(condition, [*options, new.taken])

    message = str(doubt)
    if doubt.taken and next(settled("", [doubt.taken]), ())[1:] == (doubt.taken, shape):
        message += f" ({doubt.taken} confirms that)"
    offers = (offer for condition, option in doubt.readings.items() for offer in settled(condition, [option]))
    return message + "".join(f"; if {when}, pass {options}" for when, options, _ in islice(offers, _MOST_OFFERS))
