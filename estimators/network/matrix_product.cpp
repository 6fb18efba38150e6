#include "estimators/network/matrix_product.h"

#include <dlfcn.h>
#include <oneapi/dnnl/dnnl.h>
#include <oneapi/dnnl/dnnl_version.h>

#include <Eigen/Core>
#include <atomic>
#include <cstdlib>
#include <string>

namespace cellbench {
namespace {

struct OneDnn {
  decltype(&dnnl_sgemm) sgemm = nullptr;
  void (*set_threads)(int) = nullptr;  ///< Null if it was built without OpenMP.
};

// Linking it instead would cost every command 5 ms and 5 MB at start.
OneDnn load_library() {
  const std::string name = "libdnnl.so." + std::to_string(DNNL_VERSION_MAJOR);
  if (std::getenv("CELLBENCH_PLAIN_CPU") != nullptr) return {};
  void* library = dlopen(name.c_str(), RTLD_NOW | RTLD_LOCAL);
  void* sgemm = library == nullptr ? nullptr : dlsym(library, "dnnl_sgemm");
  if (sgemm == nullptr) return {};
  return {reinterpret_cast<decltype(&dnnl_sgemm)>(sgemm),
          reinterpret_cast<void (*)(int)>(dlsym(library, "omp_set_num_threads"))};
}

bool multiply_by_onednn(float* out, size_t stride, ProductSize size, MatrixOperand a, MatrixOperand b, float kept) {
  static const OneDnn library = load_library();
  // It writes its code at run time, which a hardened service may not.
  static std::atomic<bool> has_failed = library.sgemm == nullptr;
  if (has_failed) return false;
  // OpenMP keeps this number for each calling thread.
  if (library.set_threads != nullptr) library.set_threads(1);
  const auto dim = [](size_t value) { return static_cast<dnnl_dim_t>(value); };
  const dnnl_status_t status =
      library.sgemm(a.transposed ? 'T' : 'N', b.transposed ? 'T' : 'N', dim(size.rows), dim(size.columns),
                    dim(size.depth), 1, a.data, dim(a.stride), b.data, dim(b.stride), kept, out, dim(stride));
  if (status != dnnl_success) has_failed = true;
  return status == dnnl_success;
}

void multiply(float* out, size_t stride, ProductSize size, MatrixOperand a, MatrixOperand b, float kept) {
  if (multiply_by_onednn(out, stride, size, a, b, kept)) return;
  using Matrix = Eigen::Matrix<float, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;
  const auto dim = [](size_t value) { return static_cast<Eigen::Index>(value); };
  const auto copy_of = [&](MatrixOperand m, size_t rows, size_t columns) -> Matrix {
    const Eigen::Stride<Eigen::Dynamic, Eigen::Dynamic> steps(m.transposed ? 1 : dim(m.stride),
                                                              m.transposed ? dim(m.stride) : 1);
    return Eigen::Map<const Matrix, 0, Eigen::Stride<Eigen::Dynamic, Eigen::Dynamic>>(m.data, dim(rows), dim(columns),
                                                                                      steps);
  };
  Eigen::Map<Matrix, 0, Eigen::OuterStride<>> result(out, dim(size.rows), dim(size.columns),
                                                     Eigen::OuterStride<>(dim(stride)));
  if (kept == 0) result.setZero();
  result.noalias() += copy_of(a, size.rows, size.depth) * copy_of(b, size.depth, size.columns);
}

}  // namespace

void set_to_product(float* out, size_t stride, ProductSize size, MatrixOperand a, MatrixOperand b) {
  multiply(out, stride, size, a, b, 0);
}

void add_product(float* out, size_t stride, ProductSize size, MatrixOperand a, MatrixOperand b) {
  multiply(out, stride, size, a, b, 1);
}

}  // namespace cellbench
