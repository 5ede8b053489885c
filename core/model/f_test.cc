#include "core/model/f_test.h"

#include <algorithm>
#include <unsupported/Eigen/SpecialFunctions>

#include <Eigen/Core>

namespace sumcor {

double PValueOfShare(double share, double used, double left) {
  return Eigen::numext::betainc(left / 2, used / 2, std::clamp(1 - share, 0.0, 1.0));
}

}  // namespace sumcor
