"""Hold a job to the settings of its specification that its rule lists in `study.choices`.

Only those are in the job's receipt. If the job could read another, it would get a default in place
of the user's value, and a change to that value would not run it again.
"""

from collections.abc import Collection, Iterable, Mapping
from typing import Any, NoReturn, Self

from riskprice.settings.specification import Specification
from riskprice.stages.signatures import RuleError

ALL_SETTINGS = tuple(Specification.model_fields)


def keep_listed(spec: Specification, listed: Collection[str], rule: str) -> Specification:
    """Return a specification that raises `RuleError` if any but the listed settings is read."""
    if set(listed) >= set(ALL_SETTINGS):
        return spec
    return PartialSpecification.of(spec, listed, rule)


class PartialSpecification(Specification):
    """A specification from which the unlisted settings have been removed.

    Python calls `__getattr__` for an attribute that is absent. That catches a read of such a
    setting, also from a property or on a copy. Whatever reads all settings at once is checked too.
    """

    _rule: str = ""

    @classmethod
    def of(cls, spec: Specification, listed: Collection[str], rule: str) -> Self:
        partial = cls.model_construct(**vars(spec))
        partial._rule = rule
        for name in ALL_SETTINGS:
            if name not in listed:
                del vars(partial)[name]
        return partial

    def changed(self, changes: Mapping[str, Any], where: str = "") -> Self:
        """Change some settings, which may then be read. The other unlisted ones stay unreadable."""
        with_defaults = Specification.model_construct(**vars(self))
        return self.of(with_defaults.changed(changes, where), {*vars(self), *changes}, self._rule)

    def model_dump(self, **options: Any) -> dict[str, Any]:
        self._check_dump(options)
        return Specification.model_construct(**vars(self)).model_dump(**options)

    def model_dump_json(self, **options: Any) -> str:
        self._check_dump(options)
        return Specification.model_construct(**vars(self)).model_dump_json(**options)

    def __getattr__(self, name: str) -> Any:
        if name in ALL_SETTINGS:
            self._refuse([name])
        return super().__getattr__(name)  # type: ignore[misc]  # pydantic hides it from mypy

    def __iter__(self) -> Any:
        self._check(ALL_SETTINGS)
        return super().__iter__()

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Specification):
            self._check(vars(other))
            return all(getattr(other, name) == value for name, value in vars(self).items())
        return NotImplemented

    def __hash__(self) -> int:
        return hash(frozenset(vars(self).items()))

    def _check_dump(self, options: Mapping[str, Any]) -> None:
        included = ALL_SETTINGS if options.get("include") is None else options["include"]
        excluded = options.get("exclude") or ()
        self._check(name for name in ALL_SETTINGS if name in included and name not in excluded)

    def _check(self, names: Iterable[str]) -> None:
        unlisted = [name for name in names if name not in vars(self)]
        if unlisted:
            self._refuse(unlisted)

    def _refuse(self, names: list[str]) -> NoReturn:
        quoted = ", ".join(f'"{name}"' for name in names)
        raise RuleError(
            f"The rule {self._rule} reads a setting that it does not list. Add {quoted} to its "
            "study.choices(...)."
        )
