// Matrix products by oneDNN. The library is loaded at the first product, and works on the calling thread alone.
// Where it is missing or cannot run, Eigen stands in, several times slower.
#pragma once

#include <cstddef>

namespace cellbench {

/// A row-major matrix in somebody else's memory.
struct MatrixOperand {
  const float* data = nullptr;
  size_t stride = 0;
  bool transposed = false;
};

struct ProductSize {
  size_t rows = 0;
  size_t columns = 0;
  size_t depth = 0;
};

/// out = a b.
void set_to_product(float* out, size_t stride, ProductSize size, MatrixOperand a, MatrixOperand b);
/// out += a b.
void add_product(float* out, size_t stride, ProductSize size, MatrixOperand a, MatrixOperand b);

}  // namespace cellbench
