#include "io/store/model_file.h"

#include <filesystem>

#include "core/linalg/matrix_ops.h"
#include "io/store/view_models.h"
#include "tests/support/data.h"

namespace sumcor::test {
namespace {

std::string Serialized(const ModelData& model) {
  std::string bytes;
  WriteModel(model, [&](std::string_view part) { bytes += part; });
  return bytes;
}

Model SmallModel() {
  std::vector<View> views = Views(SharedFactors(5, {2, 3}, 1), "ds");
  views.push_back({"words", Text{{"a b", "b c", "c", "a a c", "d"}}});
  return Must(Fit(views, {}));
}

TEST(ModelFile, RoundTripsExactly) {
  const Model model = SmallModel();
  const Model back(std::make_shared<ModelData>(Must(ParseModel(Serialized(model.data())))));
  EXPECT_EQ(Serialized(back.data()), Serialized(model.data()));
  const View fresh{"words", Text{{"c a", "e"}}};
  EXPECT_EQ(ScoresOf(back, fresh), ScoresOf(model, fresh));
  EXPECT_EQ(back.summary().correlations, model.summary().correlations);
}

// With `kept_bytes`, from no view in memory to all of them.
TEST(ModelFile, IsTheSameWhereverItsViewsWaited) {
  const std::string bytes = Serialized(SmallModel().data());
  const std::vector<double> signs = {-1, 1};
  ModelData negated = Must(ParseModel(bytes));
  for (const ViewModel& view : negated.views) {
    for (const ModelMatrix* matrix : {&view.weights, &view.loadings}) ScaleColumns(*matrix, signs);
  }
  negated.views[0].name = "edited";
  std::string folder = testing::TempDir() + "parts-XXXXXX";
  ASSERT_NE(mkdtemp(folder.data()), nullptr);
  for (const double kept_bytes : {0.0, 300.0, 1e9}) {
    ModelData model = Must(ParseModel(bytes));
    ViewModels views(3, folder, kept_bytes);
    for (int i = 0; i < 3; ++i) {
      ASSERT_TRUE(views.Put(i, std::move(model.views[i])).ok());
      views.ApplySigns(i, signs);
    }
    ASSERT_TRUE(views.Edit(0, [](ViewModel& view) { view.name = "edited"; }).ok());
    EXPECT_TRUE(std::filesystem::is_empty(folder));
    ASSERT_TRUE(std::move(views).WriteModelFile(model, folder + "/model").ok());
    EXPECT_TRUE(Must(ReadFile(folder + "/model")).view() == Serialized(negated)) << kept_bytes;
    std::filesystem::remove(folder + "/model");
  }
  std::filesystem::remove(folder);
  ViewModels homeless(1, folder);
  EXPECT_TRUE(absl::IsInternal(homeless.Put(0, std::move(negated.views[0]))));
}

TEST(ModelFile, AnyChangedByteOrCutIsRefused) {
  const std::string bytes = Serialized(SmallModel().data());
  for (std::size_t at = 0; at < bytes.size(); ++at) {
    std::string changed = bytes;
    changed[at] ^= 0x10;
    ASSERT_TRUE(Refused(ParseModel(changed).status(), {"damaged"})) << at;
    ASSERT_TRUE(Refused(ParseModel(bytes.substr(0, at)).status(), {"damaged"})) << at;
  }
}

TEST(ModelFile, ANewerVersionAsksForAnUpgrade) {
  std::string bytes;
  const auto append = [&](std::string_view part) { bytes += part; };
  ArchiveWriter({"SUMCORMD", 99, "model"}, append).Finish();
  EXPECT_TRUE(Refused(ParseModel(bytes).status(), {"version 99", "Upgrade"}));
}

TEST(ModelFile, AValidChecksumDoesNotExcuseABadIndex) {
  ModelData model = Must(ParseModel(Serialized(SmallModel().data())));
  model.views[1].columns[0] = 3;
  EXPECT_TRUE(Refused(ParseModel(Serialized(model)).status(), {"view1/columns"}));
}

}  // namespace
}  // namespace sumcor::test
