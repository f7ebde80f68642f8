"""The errors that users can put right, and so see as a plain message without a traceback."""


class InputError(ValueError):
    """Bad data or settings. The message names the file or setting, the place and the cause."""


class ParameterError(InputError):
    """An impossible argument to a model."""

    def __init__(self, parameter: str, problem: str) -> None:
        super().__init__(parameter, problem)
        self.parameter, self.problem = parameter, problem

    def __str__(self) -> str:
        return f"{self.parameter} {self.problem}"
