#include "estimators/network/lstm.h"

#include "estimators/network/activation.h"
#include "estimators/network/matrix_product.h"

namespace cellbench {
namespace {

/// One unit at one step of one example.
struct UnitState {
  Activated input, forget, candidate, output, squashed;
  float memory = 0;
};

class LstmLayer : public NetworkLayer {
 public:
  LstmLayer(WeightLayout& layout, size_t inputs, size_t units, size_t steps, bool morlet)
      : inputs_(inputs),
        units_(units),
        gates_(4 * units),
        steps_(steps),
        gate_(morlet ? Activation::kMorlet : Activation::kSigmoid),
        squash_(morlet ? Activation::kMorlet : Activation::kTanh),
        matrix_(layout.add_matrix("lstm.weight", inputs, gates_, 1.0F / 3)),
        recurrent_(layout.add_matrix("lstm.recurrent", units, gates_, 1.0F / 3)),
        bias_(layout.add({"lstm.bias", gates_, morlet ? 1.0F : 0.0F})) {}

  std::span<const float> forward(const float* weights, std::span<const float> in) override {
    const size_t rows = in.size() / inputs_;
    const size_t count = rows / steps_;
    net_.resize(rows * gates_);
    hidden_.resize(rows * units_);
    states_.resize(rows * units_);
    set_to_product(net_.data(), gates_, {rows, gates_, inputs_}, {in.data(), inputs_}, {weights + matrix_, gates_});
    for (size_t step = 0; step < steps_; ++step) {
      if (step > 0) {
        add_product(&net_[step * gates_], steps_ * gates_, {count, gates_, units_}, hidden_at(step - 1, count),
                    {weights + recurrent_, gates_});
      }
      for (size_t example = 0; example < count; ++example) advance(weights + bias_, step, example, count);
    }
    return std::span(hidden_).last(count * units_);
  }

  std::span<const float> backward(const float* weights, std::span<const float> in, std::span<const float> out_slope,
                                  float* gradient) override {
    const size_t rows = in.size() / inputs_;
    const size_t count = rows / steps_;
    hidden_slope_.assign(out_slope.begin(), out_slope.end());
    memory_slope_.assign(out_slope.size(), 0);
    for (size_t step = steps_; step-- > 0;) {
      for (size_t example = 0; example < count; ++example) retreat(step, example, count);
      if (step == 0) break;
      const MatrixOperand net_slope{&net_[step * gates_], steps_ * gates_};
      add_product(gradient + recurrent_, gates_, {units_, gates_, count},
                  {hidden_at(step - 1, count).data, units_, true}, net_slope);
      set_to_product(hidden_slope_.data(), units_, {count, units_, gates_}, net_slope,
                     {weights + recurrent_, gates_, true});
    }
    for (size_t i = 0; i < net_.size(); ++i) gradient[bias_ + i % gates_] += net_[i];
    in_slope_.resize(in.size());
    add_product(gradient + matrix_, gates_, {inputs_, gates_, rows}, {in.data(), inputs_, true}, {net_.data(), gates_});
    set_to_product(in_slope_.data(), inputs_, {rows, inputs_, gates_}, {net_.data(), gates_},
                   {weights + matrix_, gates_, true});
    return in_slope_;
  }

 private:
  MatrixOperand hidden_at(size_t step, size_t count) const { return {&hidden_[step * count * units_], units_}; }

  float memory_before(size_t step, size_t at, size_t count) const {
    return step == 0 ? 0 : states_[at - count * units_].memory;
  }

  void advance(const float* bias, size_t step, size_t example, size_t count) {
    const float* net = &net_[(example * steps_ + step) * gates_];
    for (size_t unit = 0; unit < units_; ++unit) {
      const auto gate = [&](size_t index) { return net[index * units_ + unit] + bias[index * units_ + unit]; };
      const size_t at = (step * count + example) * units_ + unit;
      UnitState& state = states_[at];
      state = {activate(gate_, gate(0)), activate(gate_, gate(1)), activate(squash_, gate(2)),
               activate(gate_, gate(3))};
      state.memory = state.forget.value * memory_before(step, at, count) + state.input.value * state.candidate.value;
      state.squashed = activate(squash_, state.memory);
      hidden_[at] = state.output.value * state.squashed.value;
    }
  }

  /// Replaces one step's `net_` by the loss's slope there.
  void retreat(size_t step, size_t example, size_t count) {
    float* net = &net_[(example * steps_ + step) * gates_];
    for (size_t unit = 0; unit < units_; ++unit) {
      const size_t at = (step * count + example) * units_ + unit;
      const UnitState& state = states_[at];
      const float by_hidden = hidden_slope_[example * units_ + unit];
      float& by_memory = memory_slope_[example * units_ + unit];
      by_memory += by_hidden * state.output.value * state.squashed.slope;
      net[unit] = by_memory * state.candidate.value * state.input.slope;
      net[units_ + unit] = by_memory * memory_before(step, at, count) * state.forget.slope;
      net[2 * units_ + unit] = by_memory * state.input.value * state.candidate.slope;
      net[3 * units_ + unit] = by_hidden * state.squashed.value * state.output.slope;
      by_memory *= state.forget.value;
    }
  }

  size_t inputs_, units_, gates_, steps_;
  Activation gate_, squash_;
  size_t matrix_, recurrent_, bias_;
  Floats net_;     ///< By example, step and gate.
  Floats hidden_;  ///< By step, example and unit, as is `states_`.
  std::vector<UnitState> states_;
  Floats hidden_slope_, memory_slope_, in_slope_;
};

}  // namespace

std::unique_ptr<NetworkLayer> make_lstm_layer(WeightLayout& layout, size_t inputs, size_t units, size_t steps,
                                              bool morlet) {
  return std::make_unique<LstmLayer>(layout, inputs, units, steps, morlet);
}

}  // namespace cellbench
