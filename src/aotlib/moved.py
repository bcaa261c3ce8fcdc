"""Released import paths keep working. `moved.toml` says where each module's names live now."""

import sys
import tomllib
from collections.abc import Sequence
from functools import partial
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import ModuleType
from typing import Any

HOMES: dict[str, list[str]] = tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))


def _from_homes(released: str, name: str) -> Any:
    if not name.startswith("__"):
        for home in map(import_module, HOMES[released]):
            if hasattr(home, name):
                return getattr(home, name)
    raise AttributeError(f"module {released!r} has no attribute {name!r}")


class _Gone:
    """Loads a module that has no file any more."""

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        released, homes = module.__name__, HOMES[module.__name__]
        if len(homes) == 1:
            sys.modules[released] = import_module(homes[0])
            return
        for home in map(import_module, reversed(homes)):
            vars(module).update({k: v for k, v in vars(home).items() if not k.startswith("__")})


class _Split(SourceFileLoader):
    """Loads a module that still exists, though some of its names have left it."""

    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        vars(module).setdefault("__getattr__", partial(_from_homes, module.__name__))


class _Finder:
    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name not in HOMES:
            return None
        spec = PathFinder.find_spec(name, path)
        # A folder that holds only stale bytecode has no origin, and one reached through a moved
        # package would be loaded twice.
        if spec is None or spec.origin is None or _is_gone(name.rpartition(".")[0]):
            return ModuleSpec(name, _Gone())  # type: ignore[arg-type]
        spec.loader = _Split(name, spec.origin)
        return spec


def _is_gone(package: str) -> bool:
    return sys.modules[package].__name__ != package


def forward_released_paths() -> None:
    if not any(isinstance(finder, _Finder) for finder in sys.meta_path):
        sys.meta_path.insert(0, _Finder())
