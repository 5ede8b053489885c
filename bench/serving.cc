// Prints the microseconds that one sentence takes, and the milliseconds that loading takes.
// Usage: sumcor_serving MODEL VIEW LINES
#include <algorithm>
#include <fstream>
#include <string>
#include <vector>

#include <fmt/format.h>

#include "core/base/clock.h"
#include "sumcor/sumcor.h"

int main(int argc, char** argv) {
  if (argc != 4) return 2;
  const sumcor::Stopwatch loading;
  const absl::StatusOr<sumcor::Model> model = sumcor::Model::Load(argv[1]);
  const double loaded = loading.seconds();
  std::ifstream file(argv[3]);
  std::vector<double> seconds;
  for (std::string line; model.ok() && std::getline(file, line);) {
    const sumcor::Stopwatch scoring;
    if (!model->Transform({argv[2], sumcor::Text{{line}}}).ok()) return 1;
    seconds.push_back(scoring.seconds());
  }
  if (seconds.empty()) return 1;
  std::ranges::sort(seconds);
  fmt::print("{} {}\n", 1e6 * seconds[seconds.size() / 2], 1e3 * loaded);
  return 0;
}
