// network_witness ARCHITECTURE STEPS EXAMPLES OPTIMISER FOLDER: takes three steps on random examples. It leaves every
// array in the folder as float32 and prints the layout of the weights, so that a system test can ask PyTorch the same.
#include <filesystem>
#include <fstream>
#include <iostream>

#include "estimators/network/network.h"
#include "estimators/network/optimiser.h"

using namespace cellbench;

int main(int /*argc*/, char** argv) {
  const auto write = [&](const std::string& name, std::span<const float> values) {
    std::ofstream(std::filesystem::path(argv[5]) / name, std::ios::binary)
        .write(reinterpret_cast<const char*>(values.data()), static_cast<std::streamsize>(values.size_bytes()));
  };
  Network network(architecture_named(argv[1]), std::stoul(argv[2]));
  for (const WeightBlock& block : network.layout().blocks()) {
    std::cout << block.name << ' ' << block.offset << ' ' << block.size << ' ' << block.pace << '\n';
  }
  Random random{7};
  Floats weights = initial_weights(network.layout(), random);
  // Biases and dilations start at zero, which would hide a mistake in their use.
  for (float& weight : weights) weight = weight == 0 ? static_cast<float>(random.uniform(-0.3, 0.3)) : weight;
  write("weights0", weights);

  Optimiser optimiser(argv[4], network.layout());
  Floats gradient(weights.size());
  Floats targets(std::stoul(argv[3]));
  Floats examples(targets.size() * network.example_size());
  for (int step = 0; step < 3; ++step) {
    const std::string number = std::to_string(step);
    for (float& value : examples) value = static_cast<float>(random.normal());
    for (float& value : targets) value = static_cast<float>(random.normal());
    write("examples" + number, examples);
    write("targets" + number, targets);
    write("outputs" + number, network.forward(weights, examples));
    // In two unequal parts, as a large batch goes.
    const float share = 1 / static_cast<float>(targets.size());
    const size_t size = network.example_size();
    network.add_gradient(weights, std::span(examples).first(size), std::span(targets).first(1), share, gradient);
    network.add_gradient(weights, std::span(examples).subspan(size), std::span(targets).subspan(1), share, gradient);
    write("gradient" + number, gradient);
    optimiser.step(0.002F, gradient, weights);
    write("weights" + std::to_string(step + 1), weights);
  }
}
