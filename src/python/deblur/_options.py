"""The keywords, which come from the library's table of options, and how they become its flags."""
import ast
import inspect
import os
import textwrap
from typing import Any, Callable, NamedTuple, Optional, Sequence, TypeVar

import numpy as np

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
            return region_text(value)
        if self.keyword == "combinations" and not isinstance(value, str):
            return ",".join("+".join(map(str, np.atleast_1d(each))) for each in value)
        if isinstance(value, os.PathLike):
            return os.fsdecode(value)
        return ",".join(repr(float(each)) if self.kind == "number" else str(each) for each in _as_list(value))


def _as_list(value: Any) -> list[Any]:
    return list(value) if isinstance(value, (list, tuple, range)) or np.ndim(value) else [value]


def region_text(region: Sequence[int]) -> str:
    if len(region) != 4 or min(region[2:]) < 1:
        raise ValueError("a region is (left, top, width, height), with a width and a height of at least 1")
    return "{2:d}x{3:d}+{0:d}+{1:d}".format(*region)


OPTIONS = [Option(*row) for row in _core.list_options()]


def _options_of(command: str) -> list[Option]:
    """Of the flags that write files, only compare takes any. It has no one solver, but a list."""
    left_out = ("solver",) if command == "compare" else ("save_results", "snapshots")
    return [option for option in OPTIONS if command in option.commands.split() and option.keyword not in left_out]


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
    packed: dict[str, Any] = {"command": command, "flags": flags}
    if progress is not None:
        packed["progress"] = progress
    for option in options:
        value = keywords.get(option.keyword)
        if value is None:
            continue
        if option.keyword == "mask":
            packed["mask"] = Picture(without_masked(value)).handle
        elif option.keyword == "settings":
            flags += [("set", f"{name}={','.join(map(str, _as_list(values)))}") for name, values in dict(value).items()]
        elif option.keyword == "start" and not isinstance(value, str):
            packed["start"] = Picture(value).handle
            flags.append(("start", "array"))
        elif option.keyword == "start" and value not in ("mean", "zero"):
            raise ValueError(f'start must be "mean", "zero" or a picture, not {value!r}')
        elif option.kind in ("switch", "constant"):
            flags += [(option.flag, None)] if bool(value) != option.is_negated else []
        elif option.kind != "number" or np.ndim(value) or value != option.unset:
            flags.append((option.flag, option.text(value)))
    return packed
