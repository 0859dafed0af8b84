"""Settings of algorithms, evaluators and objectives: dataclass fields that are parsed and checked alike."""

import dataclasses
import inspect
import math
import numbers
import types
import typing
from collections.abc import Collection, Mapping
from typing import Any, TypeVar

from wfopt.errors import InputError, quoted, require, unknown

Value = TypeVar("Value")

_BOOLEANS = {
    **dict.fromkeys(("true", "yes", "on", "1"), True),
    **dict.fromkeys(("false", "no", "off", "0"), False),
}


def setting(
    default: Value,
    about: str,
    *,
    low: float | None = None,
    high: float | None = None,
    above: float | None = None,
    choices: Collection[str] = (),
) -> Value:
    """Declare a dataclass field as a setting, which `--set` and sweeps can change and `wfopt list` explains.

    Text is converted to the type that the field is annotated with, and the range is checked.

    Args:
        default: The value where none is given.
        about: A short phrase of help, with the unit if there is one.
        low: The least value allowed.
        high: The greatest value allowed.
        above: A bound that the value must exceed, for one that may come near it but not reach it.
        choices: The names that a setting of type `str` may have. By default it may have any.
    """
    rules = {"about": about, "low": low, "high": high, "above": above, "choices": tuple(choices)}
    return dataclasses.field(default=default, metadata=rules)


def dotted_settings(about: str) -> Any:
    """Declare the dataclass field that collects, as a mapping, every setting whose key has a dot in it."""
    rules = {"about": about, "is_dotted": True}
    return dataclasses.field(default_factory=dict, hash=False, metadata=rules)


def about_dotted_settings(part: Any) -> str:
    """The help on a class's dotted settings, or "" if it takes none."""
    collector = _dotted_field(part)
    return str(part.__dataclass_fields__[collector].metadata["about"]) if collector else ""


def _dotted_field(part: Any) -> str | None:
    fields = dataclasses.fields(part) if dataclasses.is_dataclass(part) else ()
    return next((field.name for field in fields if field.metadata.get("is_dotted")), None)


class Configurable:
    """Base of a dataclass whose fields are checked against their types and ranges when it is made."""

    def __post_init__(self) -> None:
        kinds = _kinds(type(self))
        for field in fields_of(self):
            value = _converted(field.name, getattr(self, field.name), kinds.get(field.name, ()))
            _check_range(field, value, kinds.get(field.name, ()))
            object.__setattr__(self, field.name, value)


def fields_of(part: Any) -> list[dataclasses.Field[Any]]:
    """The settings of a class or an object, but for dotted ones. A plain function has none."""
    if not dataclasses.is_dataclass(part):
        return []
    others = ("scenario", _dotted_field(part))
    return [field for field in dataclasses.fields(part) if field.init and field.name not in others]


def settings_of(part: Any) -> dict[str, Any]:
    """Every setting of an object, as JSON values."""
    settings = {field.name: _plain(getattr(part, field.name)) for field in fields_of(part)}
    if collector := _dotted_field(part):
        settings |= _plain(getattr(part, collector))
    return settings


def configure(part: Any, name: str, settings: Mapping[str, Any], *arguments: Any) -> Any:
    """Make an object from a class, or change a copy of one. Values may be text; unknown keys are refused.

    Args:
        part: A class, an object or a plain function.
        name: What messages call it.
        settings: Values by the name of their field, in which a hyphen stands for an underscore.
        *arguments: What a class takes before its settings, such as an evaluator's scenario.
    """
    known = [field.name for field in fields_of(part)]
    kinds = _kinds(part if isinstance(part, type) else type(part)) if known else {}
    collector = _dotted_field(part)
    values: dict[str, Any] = {}
    for written, value in settings.items():
        key = written.replace("-", "_")
        if collector and "." in key:
            values.setdefault(collector, dict(getattr(part, collector, {})))[written] = value
            continue
        if key not in known:
            examples = [f"MODEL.{key}"] if collector and not known else []
            raise unknown(f"{name} setting", written, known or examples)
        values[key] = _converted(key, value, kinds.get(key, ()))
    if not isinstance(part, type):
        return dataclasses.replace(part, **values) if values else part
    for field in fields_of(part):
        has_default = field.default is not dataclasses.MISSING
        has_default = has_default or field.default_factory is not dataclasses.MISSING
        require(has_default or field.name in values, f"{name} needs the setting {field.name}")
    return part(*arguments, **values)


def _plain(value: Any) -> Any:
    """The value as JSON can hold it. An object is given by its `repr`."""
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    return value if value is None or isinstance(value, bool | int | float | str) else repr(value)


def _kinds(owner: type) -> dict[str, tuple[Any, ...]]:
    """The types that each field admits."""
    try:
        hints = typing.get_type_hints(owner)
    except NameError:  # A plug-in's annotations may name things that exist only for type checkers.
        hints = {field.name: type(field.default) for field in fields_of(owner)}
    unions = (types.UnionType, typing.Union)
    return {
        name: typing.get_args(hint) if typing.get_origin(hint) in unions else (hint,)
        for name, hint in hints.items()
    }


def _converted(key: str, value: Any, kinds: tuple[Any, ...]) -> Any:
    """The value of the setting `key` as one of the types `kinds`, parsed if it is text."""
    text = value.strip().lower() if isinstance(value, str) else None
    if type(None) in kinds and (value is None or text == "none"):
        return None
    if bool in kinds:
        value = _BOOLEANS.get(text or "", value)
        require(isinstance(value, bool), f"{key} is {quoted(value)}; it must be true or false")
    elif (int in kinds or float in kinds) and str not in kinds:
        return _number(key, value, whole=float not in kinds)
    elif str in kinds and not isinstance(value, str):
        others = tuple(typing.get_origin(kind) or kind for kind in kinds)
        require(isinstance(value, others), f"{key} is {quoted(value)}; it must be a name")
    return value


def _number(key: str, value: Any, whole: bool) -> float:
    wrong = InputError(f"{key} is {quoted(value)}; it must be a {'whole' if whole else 'finite'} number")
    if isinstance(value, bool) or not isinstance(value, str | numbers.Real):
        raise wrong
    try:
        number = float(value)
    except (ValueError, OverflowError):
        raise wrong from None
    if not math.isfinite(number) or (whole and not number.is_integer()):
        raise wrong
    return int(number) if whole else number


def _check_range(field: dataclasses.Field[Any], value: Any, kinds: tuple[Any, ...]) -> None:
    """Refuse a value that is outside the range or the choices that `setting` declared."""
    rules = field.metadata
    # A setting that takes objects of an abstract class also takes the name of a plug-in.
    is_part = any(map(inspect.isabstract, kinds))
    if isinstance(value, str) and rules.get("choices") and value not in rules["choices"] and not is_part:
        raise unknown(field.name, value, rules["choices"])
    if isinstance(value, int | float):
        low = rules.get("low")
        high = rules.get("high")
        above = rules.get("above")
        require(low is None or value >= low, f"{field.name} is {value}; it must be at least {low}")
        require(high is None or value <= high, f"{field.name} is {value}; it must be at most {high}")
        require(above is None or value > above, f"{field.name} is {value}; it must be above {above}")
