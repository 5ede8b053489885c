// The F test. Only its source includes Eigen, which is slow to build.

#ifndef SUMCOR_CORE_MODEL_F_TEST_H_
#define SUMCOR_CORE_MODEL_F_TEST_H_

namespace sumcor {

// The chance that `used` directions of noise explain this share of a variance or more, where `left`
// degrees of freedom remain.
double PValueOfShare(double share, double used, double left);

}  // namespace sumcor

#endif  // SUMCOR_CORE_MODEL_F_TEST_H_
