"""The centred magnitude's study again, with settings of its own for many series."""

from aotlib.studies.centred import Centred


class Wide(Centred):
    pass
