"""Passing a named tuple of arrays to compiled code as one pointer.

Numba passes every field of every array apart. For a plan and a search that is some 150 machine words at each call,
which would take longer than many of the functions do, and makes up most of the code to compile.
"""

from typing import Any, TypeVar

from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.core.typing.typeof import typeof_impl
from numba.extending import NativeValue, infer_getattr, lower_getattr_generic, models, register_model, unbox

Class = TypeVar("Class", bound=type[tuple[Any, ...]])


class _ByReference(types.Type):  # type: ignore[misc]
    def __init__(self, target: types.NamedTuple) -> None:
        self.target = target
        super().__init__(f"&{target}")

    @property
    def key(self) -> types.NamedTuple:
        return self.target

    @property
    def mangling_args(self) -> tuple[str, tuple[int]]:
        """A short name, as it is part of the name of each function."""
        return self.target.instance_class.__name__, (self._code,)


def by_reference(named_tuple: Class) -> Class:
    """Compiled code can then read the tuple's fields by name. It cannot make, unpack or return such a tuple."""

    def type_of(value: Any, context: Any) -> _ByReference:
        fields = [typeof_impl(field, context) for field in value]
        return _ByReference(types.BaseTuple.from_types(fields, named_tuple))

    typeof_impl.register(named_tuple)(type_of)
    return named_tuple


class _Pointer(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, reference: _ByReference) -> None:
        super().__init__(manager, reference, manager.lookup(reference.target).get_value_type().as_pointer())


class _FieldTypes(AttributeTemplate):  # type: ignore[misc]
    key = _ByReference

    def generic_resolve(self, reference: _ByReference, name: str) -> Any:
        return dict(zip(reference.target.fields, reference.target.types, strict=True)).get(name)


def _from_python(reference: _ByReference, value: Any, call: Any) -> NativeValue:
    """The tuple lies on the stack of the call from Python, until that returns."""
    native = call.unbox(reference.target, value)

    def release() -> None:
        if native.cleanup:
            native.cleanup()
        if call.context.enable_nrt:
            call.context.nrt.decref(call.builder, reference.target, native.value)

    return NativeValue(cgutils.alloca_once_value(call.builder, native.value), native.is_error, release)


def _read_field(context: Any, builder: Any, reference: _ByReference, pointer: Any, name: str) -> Any:
    position = reference.target.fields.index(name)
    field = builder.load(cgutils.gep_inbounds(builder, pointer, 0, position))
    field.set_metadata("invariant.load", builder.module.add_metadata([]))  # a tuple never changes
    if context.enable_nrt:
        context.nrt.incref(builder, reference.target.types[position], field)
    return field


register_model(_ByReference)(_Pointer)
infer_getattr(_FieldTypes)
unbox(_ByReference)(_from_python)
lower_getattr_generic(_ByReference)(_read_field)
