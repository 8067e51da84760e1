"""A speed trick for compiled code, which changes no result.

numba passes a tuple by value, so each call would copy the headers of all of a day's arrays.
`by_reference(today)` stands for the same tuple, and is one pointer. It is valid until the function
that made it returns.
"""

from typing import Any, TypeVar

from numba import types
from numba.core import cgutils, imputils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    infer_getattr,
    lower_builtin,
    lower_getattr_generic,
    models,
    register_model,
    type_callable,
)

T = TypeVar("T")


def by_reference(value: T) -> T:
    """Python passes everything by reference already."""
    return value


by_reference.is_intrinsic = True  # type: ignore[attr-defined]  # so its body is not compiled


class _Reference(types.Type):  # type: ignore[misc]
    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"reference to {target}")


@register_model(_Reference)
class _Pointer(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, reference: _Reference) -> None:
        pointer = manager.lookup(reference.target).get_value_type().as_pointer()
        super().__init__(manager, reference, pointer)


@type_callable(by_reference)
def _type_of_reference(_: Any) -> Any:
    return lambda value: _Reference(value)


@lower_builtin(by_reference, types.BaseNamedTuple)
def _make_reference(_: Any, builder: Any, __: Any, arguments: Any) -> Any:
    return cgutils.alloca_once_value(builder, arguments[0])


@infer_getattr
class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = _Reference

    def generic_resolve(self, reference: _Reference, name: str) -> Any:
        return reference.target[reference.target.fields.index(name)]


@lower_getattr_generic(_Reference)
def _read_field(context: Any, builder: Any, reference: _Reference, pointer: Any, name: str) -> Any:
    number = reference.target.fields.index(name)
    value = builder.load(cgutils.gep_inbounds(builder, pointer, 0, number))
    return imputils.impl_ret_borrowed(context, builder, reference.target[number], value)
