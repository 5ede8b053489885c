#include <gmock/gmock.h>

#include "core/problem/penalty.h"
#include "core/problem/penalty_spec.h"
#include "core/problem/stored_options.h"
#include "sumcor/option_table.h"
#include "tests/support/data.h"

namespace sumcor::test {
namespace {

TEST(Options, SurviveTheTripThroughText) {
  const FitOptions given{.components = 7,
                         .penalties = {"l1:1", "a=none"},
                         .center = false,
                         .tolerance = 0.1 + 0.2,
                         .seed = ~0ULL};
  const FitOptions back = Must(ParseOptions(ListOptions(given)));
  EXPECT_EQ(back.components, 7);
  EXPECT_EQ(back.penalties, given.penalties);
  EXPECT_FALSE(back.center);
  EXPECT_EQ(back.tolerance, given.tolerance);
  EXPECT_EQ(back.seed, given.seed);
  EXPECT_FALSE(back.rho.has_value());
}

TEST(Options, AreListedInFull) {
  EXPECT_THAT(ListOptions({}), testing::IsSupersetOf(OptionList{
                                   {"components", "2"}, {"scale", "auto"}, {"plan-version", "3"}}));
}

// A new default or option fails this until EarlierDefaults says what the second release did.
TEST(Options, AStoredListMeansWhatItDid) {
  const FitOptions stored = Must(ParseStoredOptions({{"seed", "7"}}));
  EXPECT_EQ(stored.plan_version, 2);
  EXPECT_EQ(ChangedOptions(stored), (OptionList{{"seed", "7"}}));
}

TEST(Options, ErrorsNameTheFieldTheValueAndTheRule) {
  EXPECT_TRUE(Refused(ParseOptions(ListOptions({.components = 0})).status(),
                      {"components", "'0'", "from 1"}));
  EXPECT_TRUE(Refused(ParseOptions({{"tolerance", "nan"}}).status(), {"tolerance", "'nan'"}));
  EXPECT_TRUE(Refused(ParseOptions({{"scale", "z"}}).status(), {"std, none"}));
}

TEST(Penalties, ParseSumsAndExponents) {
  EXPECT_EQ(Must(ParsePenalty("ridge:1e+2+l1:0.5")).ToString(), "l1:0.5+ridge:100");
  for (const char* bad :
       {"", "l2:1", "l1", "l1:", "l1:-1", "l1:nan", "l1:1+", "l1:1+l1:2", "none+l1:1"}) {
    EXPECT_TRUE(Refused(ParsePenalty(bad).status(), {"penalty"})) << bad;
  }
}

TEST(Penalties, ANamedSpecOutranksTheGeneralOne) {
  const std::vector<Penalty> penalties = Must(AssignPenalties({"b=l1:1", "ridge:2"}, {"a", "b"}));
  EXPECT_EQ(penalties[0].ToString(), "ridge:2");
  EXPECT_EQ(penalties[1].ToString(), "l1:1");
  EXPECT_TRUE(
      Refused(AssignPenalties({"c=none"}, {"a", "b"}).status(), {"names no view", "'a', 'b'"}));
  EXPECT_TRUE(
      Refused(AssignPenalties({"l1:1", "ridge:1"}, {"a", "b"}).status(), {"Join terms with +"}));
}

}  // namespace
}  // namespace sumcor::test
