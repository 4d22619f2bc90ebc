"""The keywords, which come from the library's table of options, and how they become its flags."""
import ast
import inspect
import textwrap
from typing import Any, Callable, NamedTuple, Optional, TypeVar

from . import _core
from ._pictures import Picture, without_masked

Function = TypeVar("Function", bound=Callable[..., Any])


class Option(NamedTuple):
    flag: str
    keyword: str
    kind: str
    usual: str
    manual: str
    commands: str
    unset: float  #: the number that is as good as none

    @property
    def is_negated(self) -> bool:
        """As align=False is --no-align."""
        return self.flag == f"no-{self.keyword}"

    @property
    def default(self) -> Any:
        if self.kind == "switch":
            return self.is_negated
        if not self.usual:
            return None
        return self.usual if self.kind == "text" else ast.literal_eval(self.usual)

    def text(self, value: Any) -> str:
        if self.kind == "region":
            if len(value) != 4 or min(value[2:]) < 1:
                raise ValueError("a region is (left, top, width, height), with a width and a height of at least 1")
            return "{2:d}x{3:d}+{0:d}+{1:d}".format(*value)
        return repr(float(value)) if self.kind == "number" else str(value)


OPTIONS = [Option(*row) for row in _core.list_options()]


def _options_of(command: str) -> list[Option]:
    return [option for option in OPTIONS if command in option.commands.split()]


def takes_options(**shown: Any) -> Callable[[Function], Function]:
    """Lists the keywords of the command of the function's name, in its signature and its help.

    `shown` has the defaults to show where the table has none, or another way to say the same."""
    def document(function: Function) -> Function:
        options = _options_of(function.__name__)
        signature = inspect.signature(function)
        *own, _ = signature.parameters.values()
        defaults = {option.keyword: shown.get(option.keyword, option.default) for option in options}
        keywords = [inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default) for name, default in defaults.items()]
        setattr(function, "__signature__", signature.replace(parameters=own + keywords))
        lines = [textwrap.fill(f"{option.keyword}{'=False' * option.is_negated}: {option.manual}", 110, subsequent_indent="    ")
                 for option in options]
        function.__doc__ = "\n".join([inspect.getdoc(function) or "", "", *lines])
        return function
    return document


def for_library(command: str, keywords: dict[str, Any], progress: object = None) -> dict[str, Any]:
    """What a function of _core takes as its options."""
    options = _options_of(command)
    for name in keywords.keys() - {option.keyword for option in options}:
        raise TypeError(f"{command}() got an unexpected keyword argument {name!r}")
    flags: list[tuple[str, Optional[str]]] = []
    packed: dict[str, Any] = {"flags": flags} if progress is None else {"flags": flags, "progress": progress}
    for option in options:
        value = keywords.get(option.keyword)
        if value is None:
            continue
        if option.keyword == "mask":
            packed["mask"] = Picture(without_masked(value)).handle
        elif option.keyword == "settings":
            packed["settings"] = dict(value)
        elif option.kind in ("switch", "constant"):
            flags += [(option.flag, None)] if bool(value) != option.is_negated else []
        elif option.kind != "number" or value != option.unset:
            flags.append((option.flag, option.text(value)))
    return packed
