"""Kernels whose loops run over the few entries of a sparse row."""

from typing import Any

from numba.core import compiler, compiler_machinery, lowering, typed_passes

from verify.kernels.jit import F, inner, kernel


class _Lower(lowering.Lower):
    def pre_lower(self) -> None:
        super().pre_lower()
        self.function.attributes.add("optsize")
        # This keeps LLVM from vectorising loops by itself, and leaves explicit vectors alone.
        self.function.attributes.add("noimplicitfloat")


@compiler_machinery.register_pass(mutates_CFG=True, analysis_only=False)
class _Lowering(typed_passes.NativeLowering):
    _name = "lowering_without_unrolling"
    lowering_class = _Lower


class _Compiler(compiler.CompilerBase):
    def define_pipelines(self) -> list[Any]:
        passes = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        passes.passes = [
            (_Lowering if step is typed_passes.NativeLowering else step, label)
            for step, label in passes.passes
        ]
        passes.finalize()
        return [passes]


def sparse_kernel(function: F) -> F:
    """A `kernel` with no loop unrolled or vectorised. That slows such loops down."""
    return kernel(function, pipeline_class=_Compiler)


def sparse_part(function: F) -> F:
    """A `sparse_kernel` that only kernels may call."""
    return inner(function, pipeline_class=_Compiler)
