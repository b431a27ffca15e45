"""Two changes to Numba's usual way, which together halve the time of compiling. The machine code is as fast.

A kernel that only other kernels call gets no machine code of its own. Numba would optimise each such kernel
together with all that it calls, and generate code that nothing runs. Here, it only gets LLVM's passes on
single functions. The entry into which it is linked is optimised as a whole.

A workspace is passed as one value. Numba would take it apart into hundreds of arguments for each call.
"""

from typing import Any

from numba.core import types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.datamodel import default_manager, models


class _WithoutEnvironments:
    """Stands in for a code generator. A kernel uses no Python objects, so it needs no environment."""

    def __init__(self, codegen: Any) -> None:
        self._codegen = codegen

    def __getattr__(self, name: str) -> Any:
        return getattr(self._codegen, name)

    def set_env(self, name: str, environment: object) -> None:
        pass


class _LinkedLibrary(JITCodeLibrary):  # type: ignore[misc]
    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalize_dynamic_globals()
        self._finalized = True


class LinkingCompiler(Compiler):  # type: ignore[misc]
    def __init__(self, typing_context: Any, target_context: Any, _: Any, *arguments: Any) -> None:
        library = _LinkedLibrary(_WithoutEnvironments(target_context.codegen()), "linked")
        super().__init__(typing_context, target_context, library, *arguments)


class _WholeTupleModel(models.TupleModel):  # type: ignore[misc]
    def get_argument_type(self) -> Any:
        return self.get_value_type()

    def as_argument(self, builder: Any, value: Any) -> Any:
        return value

    def from_argument(self, builder: Any, value: Any) -> Any:
        return value


def _named_tuple_model(manager: Any, tuple_type: Any) -> Any:
    """The tuples of other packages in this process stay as they are."""
    is_ours = tuple_type.instance_class.__module__.startswith("flexbay_core.")
    return (_WholeTupleModel if is_ours else models.TupleModel)(manager, tuple_type)


default_manager.register(types.NamedTuple, _named_tuple_model)
