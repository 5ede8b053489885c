#include "tests/support/data.h"

namespace sumcor::test {
namespace {

using testing::DoubleNear;
using testing::ElementsAre;

// The outcome is 2 x + 3 z + 1, and both views hold x + z exactly.
std::vector<View> ExactStudy() {
  std::vector<double> x = {1, 4, 2, 8, 5, 7, 3, 9};
  const std::vector<double> z = {0, 1, 1, 0, 1, 0, 0, 1};
  std::vector<double> y(x.size());
  for (std::size_t r = 0; r < x.size(); ++r) {
    y[r] = 2 * x[r] + 3 * z[r] + 1;
    x[r] += z[r];
  }
  return {{"z", DenseMatrix{8, 1, z}},
          {"a", DenseMatrix{8, 1, x}},
          {"b", DenseMatrix{8, 1, x}},
          {"y", DenseMatrix{8, 1, y}}};
}

TEST(Study, TakesItsCovariatesAsAView) {
  const Model model = Must(Fit(ExactStudy(), {.components = 1, .covariates = "z", .outcome = "y"}));
  EXPECT_EQ(model.summary().views.size(), 3);
  const View a{"a", DenseMatrix{2, 1, {10, 21}}};
  const View z{"z", DenseMatrix{2, 1, {0, 1}}};
  EXPECT_THAT(Transposed(ToTable(Must(model.Predict({z, a})).values))[0],
              ElementsAre(DoubleNear(21, 1e-6), DoubleNear(44, 1e-6)));

  std::vector<std::string> warnings;
  EXPECT_EQ(ToTable(Must(model.Transform(a, z, warnings))),
            ToTable(Must(model.SharedScores({a, z})).values));
  EXPECT_TRUE(Refused(model.Transform(a).status(), {"covariates", "'z'"}));
  EXPECT_TRUE(Refused(model.Predict({z}).status(), {"no view"}));
}

}  // namespace
}  // namespace sumcor::test
