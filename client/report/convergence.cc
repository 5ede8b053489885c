#include "client/report/convergence.h"

#include "client/report/svg.h"

namespace sumcor {
namespace {

Series SeriesOf(const NamedHistory& fit, std::string name, double Progress::*value,
                std::size_t colour, bool dashed = false) {
  constexpr std::size_t kMostPoints = 600;
  Series series{std::move(name), {}, {}, CategoryColour(colour), dashed};
  const std::size_t step = fit.history.size() / kMostPoints + 1;
  for (std::size_t at = 0; at < fit.history.size(); ++at) {
    const Progress& progress = fit.history[at];
    if ((at % step != 0 && at + 1 < fit.history.size()) ||
        (progress.starting && value != &Progress::captured))
      continue;
    series.x.push_back(progress.iteration);
    series.y.push_back(progress.*value);
  }
  return series;
}

}  // namespace

std::string ConvergenceCharts(const std::vector<NamedHistory>& fits, Figures& figures) {
  const bool one = fits.size() == 1;
  std::vector<Series> captured;
  std::vector<Series> residuals;
  std::vector<Series> stationarity;
  std::vector<Series> rho;
  for (std::size_t i = 0; i < fits.size(); ++i) {
    const NamedHistory& fit = fits[i];
    captured.push_back(SeriesOf(fit, fit.name, &Progress::captured, i));
    residuals.push_back(
        SeriesOf(fit, one ? "primal residual" : fit.name, &Progress::primal_residual, i));
    (one ? residuals : stationarity)
        .push_back(
            SeriesOf(fit, one ? "stationarity" : fit.name, &Progress::stationarity, one ? 1 : i));
    residuals.push_back(SeriesOf(fit, one ? "η" : "", &Progress::eta, one ? 2 : i, true));
    rho.push_back(SeriesOf(fit, fit.name, &Progress::rho, i));
  }
  return figures.Add("convergence-captured",
                     LineChart(captured, "iteration", "captured, % (estimate)", false)) +
         figures.Add("convergence-residuals",
                     LineChart(residuals, "iteration",
                               one ? "residuals" : "primal residual, and η dashed", true)) +
         figures.Add("convergence-stationarity",
                     LineChart(stationarity, "iteration", "stationarity", true)) +
         figures.Add("convergence-rho", LineChart(rho, "iteration", "ρ", true));
}

}  // namespace sumcor
