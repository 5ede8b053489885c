// Large fits of many components keep their weights in bytes, which must not show in the result.
#include <unistd.h>

#include <cmath>
#include <filesystem>

#include <fmt/format.h>

#include "core/base/random.h"
#include "tests/support/data.h"

namespace sumcor::test {
namespace {

// Three languages that agree on two words in three. The lines are many enough for frequent columns.
std::vector<View> Translations() {
  Random random(1);
  const auto draw = [&] { return static_cast<int>(std::pow(3000, random.Uniform())); };
  std::vector<Text> texts(3, Text{std::vector<std::string>(7000)});
  for (int line = 0; line < 7000; ++line) {
    for (int place = 0; place < 12; ++place) {
      const int shared = draw();
      for (Text& text : texts)
        text.lines[line] += fmt::format("w{} ", random.Below(3) == 0 ? draw() : shared);
    }
  }
  return {{"a", texts[0]}, {"b", texts[1]}, {"c", texts[2]}};
}

FitOptions FortyComponents() {
  FitOptions options;
  options.components = 40;
  return options;
}

TEST(RoughFit, KeepsThePromisesAndMatchesAFitInFloats) {
  const std::vector<View> views = Translations();
  FitOptions options = FortyComponents();
  const Model coarse = Must(Fit(views, options));
  EXPECT_EQ(coarse.summary().termination, Termination::kConverged);
  const Table scores = ScoresOf(coarse, views[1]);
  Table identity(40, std::vector<double>(40));
  for (int k = 0; k < 40; ++k) identity[k][k] = 1;
  EXPECT_LT(LargestGap(Covariance(scores, scores), identity), 2e-5);

  // A ridge that is given is not a guess, so its weights stay floats.
  options.tolerance = coarse.summary().tolerance;
  for (const ViewSummary& view : coarse.summary().views)
    options.penalties.push_back(view.name + "=" + view.penalty);
  const Model fine = Must(Fit(views, options));
  EXPECT_NE(fine.summary().captured, coarse.summary().captured);
  EXPECT_NEAR(fine.summary().captured, coarse.summary().captured, 0.01);
  EXPECT_EQ(fine.summary().iterations, coarse.summary().iterations);
}

TEST(RoughFit, ResumesExactlyFromTheStartAndFromASweep) {
  const std::vector<View> views = Translations();
  const Model whole = Must(Fit(views, FortyComponents()));
  const std::string path = testing::TempDir() + fmt::format("rough-{}", getpid());
  for (const int last : {2, whole.summary().iterations - 1}) {
    std::stop_source source;
    FitControl control{.stop = source.get_token(), .checkpoint = path};
    control.on_progress = [&](const Progress& progress) {
      if (progress.iteration != last) return;
      EXPECT_EQ(progress.starting, last == 2);
      source.request_stop();
    };
    Fit(views, FortyComponents(), control).IgnoreError();
    ASSERT_TRUE(std::filesystem::exists(path));
    const Model resumed = Must(Fit(views, FortyComponents(), {.checkpoint = path}));
    EXPECT_EQ(WeightsOf(resumed, "c"), WeightsOf(whole, "c"));
    std::filesystem::remove(path);
  }
}

}  // namespace
}  // namespace sumcor::test
