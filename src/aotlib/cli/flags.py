"""Command-line flags from the dataclasses that declare the options."""

from collections.abc import Callable, Sequence
from dataclasses import Field
from functools import wraps
from inspect import Parameter, signature
from typing import Annotated, Any

from typer import Option

from aotlib.options import options_of

Command = Callable[..., None]


def _flag(own: Field[Any]) -> Parameter:
    kind = own.metadata["flag"] or own.type
    # A switch that is off by default needs no --no- twin.
    names = [f"--{own.name.replace('_', '-')}"] if own.default is False else []
    described = Option(
        *names,
        help=own.metadata["help"],
        metavar=own.metadata["metavar"],
        show_default=bool(own.default),
    )
    return Parameter(
        own.name,
        Parameter.POSITIONAL_OR_KEYWORD,
        default=own.default,
        annotation=Annotated[kind, described],
    )


def with_flags(*holders: Any, first: Sequence[str]) -> Callable[[Command], Command]:
    """Turn a command's `**options` into flags. Those named in `first` come first, in that order."""

    def decorate(command: Command) -> Command:
        own = [p for p in signature(command).parameters.values() if p.kind != p.VAR_KEYWORD]
        parameters = {p.name: p for p in [*own, *map(_flag, options_of(*holders))]}
        whole = signature(command).replace(
            parameters=[parameters[name] for name in dict.fromkeys([*first, *parameters])]
        )

        @wraps(command)
        def run(*arguments: Any, **keywords: Any) -> None:
            given = whole.bind(*arguments, **keywords)
            given.apply_defaults()
            command(**given.arguments)

        run.__signature__ = whole  # type: ignore[attr-defined]
        run.__annotations__ = {name: p.annotation for name, p in parameters.items()}
        return run

    return decorate
