// The bindings of the joint covariance.
#ifndef SUMCOR_CLIENT_PYTHON_MOMENTS_H_
#define SUMCOR_CLIENT_PYTHON_MOMENTS_H_

#include <pybind11/pybind11.h>

namespace sumcor {

void DefineMoments(pybind11::module_& module);

}  // namespace sumcor

#endif  // SUMCOR_CLIENT_PYTHON_MOMENTS_H_
