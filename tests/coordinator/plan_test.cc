// A plan depends on the problem alone, so nothing that only runs or watches a fit changes its
// model.
#include <filesystem>
#include <set>

#include <gmock/gmock.h>

#include "core/base/random.h"
#include "tests/support/data.h"

namespace sumcor::test {
namespace {

struct Case {
  std::vector<View> views;
  FitOptions options;
};

// Every fourth one is tall enough to be reduced.
Case RandomCase(std::uint64_t seed) {
  Random random(seed, 99);
  const auto pick = [&](const std::vector<std::string>& choices) {
    return choices[random.Below(std::ssize(choices))];
  };
  const bool tall = seed % 4 == 0;
  const int rows = tall ? 25'000 : 60 + static_cast<int>(random.Below(40));
  Case drawn{
      Views(SharedFactors(rows, {14, 15, 12}, seed, tall ? 0 : 0.3),
            tall ? "ddd" : pick({"ddd", "dsd", "sss"})),
      {.penalties = {pick({"auto", "ridge:0.3", "l1:0.05", "l21:0.05", tall ? "nonneg" : "l1:cv"})},
       .seed = seed,
       .folds = 2}};
  FitOptions& options = drawn.options;
  if (options.penalties[0] == "nonneg") options.components = 1;
  if (!tall && options.penalties[0] == "auto" && random.Below(2) == 0) options.features = {"6"};
  options.holdout = random.Below(2) == 0 ? 0 : 0.25;
  options.bootstrap = 2 * static_cast<int>(random.Below(2));
  options.permutations = tall ? 0 : 99 * static_cast<int>(random.Below(2));
  return drawn;
}

class Plans : public testing::TestWithParam<std::uint64_t> {
 protected:
  void TearDown() override { std::filesystem::remove(checkpoint_); }

  const Case case_ = RandomCase(GetParam());
  const Model plain_ = Must(Fit(case_.views, case_.options));
  const std::string checkpoint_ = testing::TempDir() + "plan" + std::to_string(getpid());
};

TEST_P(Plans, ThreadsCallbacksAndCheckpointsChangeNothing) {
  FitOptions options = case_.options;
  options.threads = 3;
  std::set<std::string> steps;
  const Model watched = Must(Fit(case_.views, options,
                                 {.on_progress = [](const Progress&) {},
                                  .checkpoint = checkpoint_,
                                  .on_step = [&](const Step& step) { steps.insert(step.name); }}));
  EXPECT_EQ(watched.ToBytes(), plain_.ToBytes());
  EXPECT_TRUE(steps.contains("fit"));
  EXPECT_EQ(steps.contains("bootstrap"), options.bootstrap > 0);
  EXPECT_EQ(steps.contains("permutations"), options.permutations > 0);
}

TEST_P(Plans, TheReportedOptionsRepeatTheModel) {
  const Model loaded = Must(Model::FromBytes(plain_.ToBytes()));
  EXPECT_EQ(Must(Fit(case_.views, Must(ParseOptions(loaded.summary().options)))).ToBytes(),
            plain_.ToBytes());
}

TEST_P(Plans, NeitherTheBootstrapNorTheTestChangesTheWeights) {
  FitOptions options = case_.options;
  options.bootstrap = options.bootstrap > 0 ? 0 : 1;
  options.permutations = 0;
  EXPECT_EQ(WeightsOf(Must(Fit(case_.views, options)), "a"), WeightsOf(plain_, "a"));
}

INSTANTIATE_TEST_SUITE_P(Seeds, Plans, testing::Range<std::uint64_t>(0, 12));

// A penalty of nothing, which asks for a stop when it has been applied so often.
struct Alarm : ProximalOperator {
  void Apply(double /*step*/, int /*components*/, std::span<double> /*weights*/) const override {
    if (++calls == limit) stop.request_stop();
  }
  mutable std::stop_source stop;
  mutable int calls = 0;
  int limit = -1;
};

TEST(Plan, AFitThatIsStoppedManyTimesInEachFoldGoesOnToTheSameModel) {
  const std::vector<View> views = Views(SharedFactors(70, {8, 9, 7}, 1, 0.3), "sds");
  const auto alarm = std::make_shared<Alarm>();
  const FitOptions options{.penalties = {"a=ridge:0.1", "l1:cv"},
                           .custom_penalties = {{"a", alarm}},
                           .max_iterations = 30,
                           .folds = 2,
                           .bootstrap = 2};
  const std::string whole = Must(Fit(views, options)).ToBytes();
  alarm->limit = alarm->calls / 40;  // There are six folds.
  const std::string checkpoint = testing::TempDir() + "folds" + std::to_string(getpid());
  int stops = 0;
  for (; stops < 100; ++stops) {
    alarm->calls = 0;
    alarm->stop = {};
    const absl::StatusOr<Model> model =
        Fit(views, options, {.stop = alarm->stop.get_token(), .checkpoint = checkpoint});
    if (!model.ok() || model->summary().termination == Termination::kCancelled) continue;
    EXPECT_EQ(model->ToBytes(), whole);
    break;
  }
  EXPECT_THAT(stops, testing::AllOf(testing::Gt(20), testing::Lt(50)));
  EXPECT_FALSE(std::filesystem::exists(checkpoint + ".part") ||
               std::filesystem::exists(checkpoint + ".rounds"));
  std::filesystem::remove(checkpoint);
}

TEST(Plan, AReportedPenaltyRepeatsItsFitDespiteRepeatedColumns) {
  std::vector<Table> tables = SharedFactors(40, {20, 20}, 2);
  for (std::vector<double>& row : tables[0]) row.insert(row.end(), 30, row[0]);
  const std::vector<View> views = Views(tables, "dd");
  const Model chosen = Must(Fit(views, {}));
  FitOptions given;
  for (const ViewSummary& view : chosen.summary().views)
    given.penalties.push_back(view.name + "=" + view.penalty);
  EXPECT_LT(LargestGap(ScoresOf(Must(Fit(views, given)), views[0]), ScoresOf(chosen, views[0])),
            1e-6);
}

TEST(Plan, MomentsGiveTheFitOfTheirRowsOrSayWhyNot) {
  const std::vector<View> views = Views(SharedFactors(50, {12, 14}, 3), "dd");
  const Moments moments = Must(MomentsOf(views, 3));
  const FitOptions options{.penalties = {"ridge:0.5"}};
  const Model rows = Must(Fit(views, options));
  const Model summed = Must(FitMoments(moments, options));
  EXPECT_EQ(summed.summary().tolerance, rows.summary().tolerance);
  EXPECT_NEAR(summed.summary().captured, rows.summary().captured, 1e-4);
  EXPECT_THAT(Must(FitMoments(moments, {})).summary().warnings.codes(),
              testing::Contains(code::kUntunedRidge));
}

TEST(Plan, AStopEndsEveryLongStepOfAModel) {
  const std::vector<View> views = Views(SharedFactors(300, {5, 6}, 4), "dd");
  const Model model = Must(Fit(views, {}));
  const std::string path = testing::TempDir() + "stopped" + std::to_string(getpid());
  const auto step_that_stops = [](const std::function<absl::Status(const Control&)>& work) {
    std::stop_source source;
    std::string name;
    const auto on_step = [&](const Step& step) {
      name = step.name;
      source.request_stop();
    };
    return absl::IsCancelled(work({source.get_token(), on_step, 1})) ? name : "none";
  };
  EXPECT_EQ(step_that_stops([&](const Control& c) { return model.Evaluate(views, c).status(); }),
            "retrieval");
  EXPECT_EQ(step_that_stops(
                [&](const Control& c) { return model.Search(views[0], views[1], {}, c).status(); }),
            "search");
  EXPECT_EQ(step_that_stops([&](const Control& c) { return model.Save(path, c); }), "write");
  EXPECT_FALSE(std::filesystem::exists(path));
}

}  // namespace
}  // namespace sumcor::test
