"""The one operation that pricing spends its time in, as SIMD instructions.

Written as a loop it is unrolled before LLVM's vectoriser sees it, and runs several times slower.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

LANES = 64


@intrinsic
def raise_to(_: Any, row: Any, other: Any, less: Any) -> Any:
    """`row[:LANES] = maximum(row[:LANES], other[:LANES] - less)`, for contiguous float32 arrays."""
    if not all(array.dtype == types.float32 and array.layout == "C" for array in (row, other)):
        return None
    vector, index = ir.VectorType(ir.FloatType(), LANES), ir.IntType(32)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        target, source = (
            builder.bitcast(context.make_array(kind)(context, builder, value).data, vector.as_pointer())
            for kind, value in zip(signature.args[:2], arguments, strict=False)
        )
        one_lane = builder.insert_element(vector(None), arguments[2], index(0))
        every_lane = builder.shuffle_vector(one_lane, one_lane, ir.VectorType(index, LANES)(None))
        held, offer = builder.load(target, align=4), builder.fsub(builder.load(source, align=4), every_lane)
        builder.store(builder.select(builder.fcmp_ordered(">", offer, held), offer, held), target, align=4)
        return context.get_dummy_value()

    return types.void(row, other, types.float32), generate
