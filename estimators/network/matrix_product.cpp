#include "estimators/network/matrix_product.h"

#include <dlfcn.h>
#include <oneapi/dnnl/dnnl.h>
#include <oneapi/dnnl/dnnl_version.h>

#include <stdexcept>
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
  void* library = dlopen(name.c_str(), RTLD_NOW | RTLD_LOCAL);
  void* sgemm = library == nullptr ? nullptr : dlsym(library, "dnnl_sgemm");
  if (sgemm == nullptr) throw std::runtime_error("the network needs oneDNN, and " + name + " cannot be loaded");
  return {reinterpret_cast<decltype(&dnnl_sgemm)>(sgemm),
          reinterpret_cast<void (*)(int)>(dlsym(library, "omp_set_num_threads"))};
}

void multiply(float* out, size_t stride, ProductSize size, MatrixOperand a, MatrixOperand b, float kept) {
  static const OneDnn library = load_library();
  // OpenMP keeps this number for each calling thread.
  if (library.set_threads != nullptr) library.set_threads(1);
  const auto dim = [](size_t value) { return static_cast<dnnl_dim_t>(value); };
  if (library.sgemm(a.transposed ? 'T' : 'N', b.transposed ? 'T' : 'N', dim(size.rows), dim(size.columns),
                    dim(size.depth), 1, a.data, dim(a.stride), b.data, dim(b.stride), kept, out,
                    dim(stride)) != dnnl_success) {
    throw std::runtime_error("oneDNN failed to multiply two matrices");
  }
}

}  // namespace

void set_to_product(float* out, size_t stride, ProductSize size, MatrixOperand a, MatrixOperand b) {
  multiply(out, stride, size, a, b, 0);
}

void add_product(float* out, size_t stride, ProductSize size, MatrixOperand a, MatrixOperand b) {
  multiply(out, stride, size, a, b, 1);
}

}  // namespace cellbench
