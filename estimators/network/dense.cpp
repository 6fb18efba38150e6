#include "estimators/network/dense.h"

#include "estimators/network/matrix_product.h"

namespace cellbench {
namespace {

class DenseLayer : public NetworkLayer {
 public:
  DenseLayer(WeightLayout& layout, const std::string& name, size_t inputs, size_t outputs, Activation activation)
      : inputs_(inputs), outputs_(outputs), activation_(activation) {
    matrix_ = layout.add_matrix(name + ".weight", inputs, outputs, 1.0F / 3);
    // The wavelet is flat at zero, so its units must start on its flanks.
    shift_ = layout.add({name + (wavelet() ? ".translation" : ".bias"), outputs, wavelet() ? 1.0F : 0.0F});
    if (wavelet()) log_dilation_ = layout.add({name + ".log_dilation", outputs});
  }

  std::span<const float> forward(const float* weights, std::span<const float> in) override {
    const size_t count = in.size() / inputs_;
    for (Floats* values : {&net_, &out_, &slope_}) values->resize(count * outputs_);
    set_to_product(net_.data(), outputs_, {count, outputs_, inputs_}, {in.data(), inputs_},
                   {weights + matrix_, outputs_});
    for (size_t i = 0; i < net_.size(); ++i) {
      const size_t unit = i % outputs_;
      const float shift = weights[shift_ + unit];
      net_[i] = wavelet() ? (net_[i] - shift) * std::exp(-weights[log_dilation_ + unit]) : net_[i] + shift;
      const Activated activated = activate(activation_, net_[i]);
      out_[i] = activated.value;
      slope_[i] = activated.slope;
    }
    return out_;
  }

  std::span<const float> backward(const float* weights, std::span<const float> in, std::span<const float> out_slope,
                                  float* gradient) override {
    for (size_t i = 0; i < slope_.size(); ++i) {
      const size_t unit = i % outputs_;
      slope_[i] *= out_slope[i];
      if (wavelet()) {
        gradient[log_dilation_ + unit] -= slope_[i] * net_[i];
        slope_[i] *= std::exp(-weights[log_dilation_ + unit]);
      }
      gradient[shift_ + unit] += wavelet() ? -slope_[i] : slope_[i];
    }
    const size_t count = in.size() / inputs_;
    in_slope_.resize(in.size());
    add_product(gradient + matrix_, outputs_, {inputs_, outputs_, count}, {in.data(), inputs_, true},
                {slope_.data(), outputs_});
    set_to_product(in_slope_.data(), inputs_, {count, inputs_, outputs_}, {slope_.data(), outputs_},
                   {weights + matrix_, outputs_, true});
    return in_slope_;
  }

 private:
  bool wavelet() const { return activation_ == Activation::kMorlet; }

  size_t inputs_, outputs_;
  Activation activation_;
  size_t matrix_ = 0, shift_ = 0, log_dilation_ = 0;
  Floats net_, out_, slope_, in_slope_;
};

}  // namespace

std::unique_ptr<NetworkLayer> make_dense_layer(WeightLayout& layout, const std::string& name, size_t inputs,
                                               size_t outputs, Activation activation) {
  return std::make_unique<DenseLayer>(layout, name, inputs, outputs, activation);
}

}  // namespace cellbench
