// Every constant that was chosen by trial and that can change a result. Sizes that only suit a
// cache stay beside their kernels, and those of the paper's own solver in its schedule.
#ifndef SUMCOR_CORE_BASE_TUNING_H_
#define SUMCOR_CORE_BASE_TUNING_H_

#include <array>
#include <cstdint>

namespace sumcor::tuning {

// The automatic penalty.

// With this many rows for each feature, a view overfits too little to need one.
inline constexpr std::int64_t kPlentyOfRows = 10;
// Of ‖X‖² / L. Near the best on held-out assays, and on held-out translations.
inline constexpr double kRidgeShare = 0.5;
inline constexpr double kTextRidgeShare = 0.2;

// With plenty of rows and no more features than this, a ridge has too little to gain to be tried.
inline constexpr std::int64_t kFewFeatures = 12;

// Large count views.

// They have at least so many rows and columns, and more entries in a row than a sentence has words.
inline constexpr std::int64_t kSmallestCountView = 1000;
inline constexpr double kFewestCountsInRow = 50;

// Of two models' scores for the same rows. At 0.96, making stored scores again gained two points of
// retrieval, and at 0.8 seven.
inline constexpr double kLeastAgreement = 0.9;
// The rank starts here, and doubles until the middle direction is within this factor of pure noise.
inline constexpr std::int64_t kUsualRank = 64;
inline constexpr std::int64_t kMostAutomaticRank = 256;
inline constexpr double kNearNoise = 1.25;
// Of the Ritz vectors' residuals. Finer ones gain under a point on held-out cells.
inline constexpr double kRoughDirections = 0.016;
// A Krylov space is at most so many times the rank.
inline constexpr std::int64_t kMostKrylovSpace = 12;

// The default tolerance.

// Exact steps are cheap enough to go on to nearly full precision. Not so in a wide view, where a
// weak ridge leaves the objective too flat for that to be reached, or to matter.
inline constexpr double kExactTolerance = 1e-7;
// Multiplications in a sweep of exact steps, up to which they count as cheap, and as small.
inline constexpr double kCheapExactWork = 2e6;
inline constexpr double kSmallExactWork = 3e7;
// A small fit can afford fine steps, and a large one cannot.
inline constexpr double kSmallFitTolerance = 1e-5;
inline constexpr double kLargeFitTolerance = 1e-3;
// An automatic ridge is itself a rough guess, and solving it finely gains little on new data.
inline constexpr double kGuessedRidgeTolerance = 1e-2;
inline constexpr double kGuessedRidgeToleranceForMany = 4e-2;
// With fewer components, it matters more which ones are found, and only text can afford that.
inline constexpr int kManyComponents = 20;
// So loose a fit can keep each weight in a byte, which jitters the scores by about a tenth of that
// tolerance. In case that is what holds it up, it does so only for so many sweeps.
inline constexpr int kMostCoarseSweeps = 20;
// Multiplications in one pass over all views, from which a fit counts as large.
inline constexpr double kLargeWork = 2e6;
// The residual that float32's rounding leaves.
inline constexpr double kFloatTolerance = 2e-6;

// The spectral start.

// Heavy-ball momentum on the consensus: more speeds a slow start, but makes a quick one oscillate.
inline constexpr double kStartMomentum = 0.5;
// The unwanted eigenvalues lie between 0 and the wanted ones. Shifting the spectrum down by this
// share of the smallest wanted one widens the gap, and keeps the lowest from taking over.
inline constexpr double kStartShift = 0.3;
// The share of noise beside the sketches, for the directions that none of them has.
inline constexpr double kStartNoise = 0.3;
// The consensus moves less than this when sweeps begin to gain more. A small fit can afford to go
// further, to a few times its tolerance, which makes its local optimum repeatable.
inline constexpr double kRoughStart = 0.14;
inline constexpr double kFineStart = 5e-3;
inline constexpr double kStartPerTolerance = 5;
// Of the automatic ridge.
inline constexpr double kWeakestStartRidge = 1e-5;
// A Krylov search ends when its vectors move this little. Where the relaxation is the problem
// itself, it goes on to the fit's tolerance.
inline constexpr double kKrylovTolerance = 1e-4;
inline constexpr double kKrylovToleranceForSelection = 1e-2;
inline constexpr int kMaxKrylovProducts = 80;
// With no gap in the spectrum the consensus never settles.
inline constexpr int kMaxStartIterations = 100;
// In a large corpus it only drifts after these, towards small groups of near-identical lines.
inline constexpr int kMaxTextStartIterations = 16;

// The default schedule.

// Below 2 the loop oscillates, and it slows in proportion to ρ.
inline constexpr double kRhoPerDeficit = 4;
// Each change of ρ drops the momentum. So ρ rises only when it is this much too small, and then by
// a little more than it must. It falls only after it has been much too large for a while.
inline constexpr double kRhoTooSmall = 1.05;
inline constexpr double kRhoHeadroom = 1.1;
inline constexpr double kRhoTooLarge = 1.5;
inline constexpr int kRhoPatience = 8;
// One sweep's measure of the deficit is not trusted for a larger change.
inline constexpr double kLargestRhoChange = 2;
// η trails the residual by this factor, and always falls: a residual that stalls will meet it.
inline constexpr double kEtaPerResidual = 10;
inline constexpr double kQuickestEtaFall = 0.7;
inline constexpr double kSlowestEtaFall = 0.98;
// Room for the residual after a penalty step, so that the next iteration is no second one.
inline constexpr double kEtaAfterPenaltyStep = 2;
// Nesterov's factor tends to 1, where inexact steps make it overshoot.
inline constexpr double kMaxMomentum = 0.95;
// Momentum doubles the iterate's memory, which a very large fit cannot spare.
inline constexpr double kMaxMomentumBytes = 3e9;

// The Q step.

// Passes over the features in use end once they move this little, against the pass over all.
inline constexpr double kEnoughActiveProgress = 1e-2;
inline constexpr std::int64_t kMaxActivePasses = 20;
// A sparse view gets exact steps if it has few enough columns for a quick Gram matrix, and their
// correlation matrix has so small an eigenvalue. Coordinate descent needs about its inverse in
// passes.
inline constexpr std::int64_t kMaxNarrowColumns = 600;
inline constexpr double kSmallEigenvalue = 0.01;
// Coordinate descent updates P by increments, whose rounding adds up.
inline constexpr int kStepsBetweenRefreshes = 32;
// About the progress of one pass of coordinate descent, for a custom penalty.
inline constexpr int kGradientStepsPerPass = 5;

// Stopping, and the result.

// Measuring the captured share costs much of a sweep. So it is done only once the cheap estimate is
// within this many points of a target, and at this interval in case the estimate is off.
inline constexpr double kCapturedEstimateError = 0.3;
inline constexpr int kIterationsBetweenMeasures = 5;
// A constraint may leave no feasible point at all, and then ρ grows without end.
inline constexpr double kHopelessRho = 1e9;
// Below this, a component's skewness is too close to zero to fix its sign.
inline constexpr double kClearSkewness = 1e-3;

// Studies.
// Between two views that both serve an outcome, whose own links are 1. DIABLO's usual design.
inline constexpr double kLinkBesideOutcome = 0.1;
// A column is explained by the covariates if they leave less of its variance: the rest is rounding.
inline constexpr double kExplainedInDouble = 1e-10;
inline constexpr double kExplainedInFloat = 1e-5;
// Views times components, beyond which the scores' whole covariance would cost a tenth of a fit.
// Prediction then goes component by component.
inline constexpr std::int64_t kMaxScoreCovariance = 512;
// Training scores separate levels better than new ones will, so no separation counts as perfect.
inline constexpr double kBestSeparation = 0.95;

// Choosing strengths.

// Good enough to compare two penalties.
inline constexpr double kRoughTolerance = 1e-3;
inline constexpr int kRoughIterations = 300;
// The paths, in each view's own units. A selection halves down from about where the first view goes
// empty, and a ridge goes in thirds from far above the automatic one to next to none.
inline constexpr double kStrongestSelectionShare = 0.35;
inline constexpr int kSelectionSteps = 12;
inline constexpr int kStrongestRidgePower = 3;
inline constexpr int kWeakestRidgePower = -6;
// A path is lengthened by so many steps, so many times, while its last step gains this many points.
// No smaller gain is a reason to leave the formula, either.
inline constexpr int kLengthening = 3;
inline constexpr int kMostLengthenings = 3;
inline constexpr double kLeastGain = 0.1;
// Of the standard deviation of the folds' gains: about the standard error of one set of folds. A
// whole one keeps the formula on small tables where a weaker ridge gains 3 to 5 points.
inline constexpr double kClearGain = 0.35;
// The MAX-VAR relaxation on a fold is solved only as far as shows in its held-out score.
inline constexpr double kFoldTolerance = 0.03;
inline constexpr int kMaxFoldProducts = 25;
// Few rows can afford more, so that their order or rounding does not tip a close choice.
inline constexpr std::int64_t kFewRows = 100;
inline constexpr double kFoldToleranceForFewRows = 1e-3;
// Tuning may cost this many multiplications, which take about a second, or this many fits.
inline constexpr double kAffordableWork = 7e9;
inline constexpr double kAffordableFits = 10;

// The permutation test.

// A component is supported at this level, by default on so many shuffles, up to so many components.
inline constexpr double kLevel = 0.05;
inline constexpr int kShufflesToChoose = 199;
inline constexpr int kMostChosenComponents = 50;
// The most rows that take part, and the most numbers that all views condense to.
inline constexpr std::int64_t kMostTestedRows = 100'000;
inline constexpr double kMostTestedNumbers = 4e7;
// A view keeps all its directions up to the first width, and beyond it only the leading ones.
inline constexpr std::int64_t kMostWholeWidth = 1500;
inline constexpr std::int64_t kLeadingWidth = 200;
// Of a view's mean variance in one direction: the weak ridge, and the one that stands for none.
inline constexpr double kWeakTestRidge = 1e-2;
inline constexpr double kNoTestRidge = 1e-9;
// The test is exact after any number of steps. More than these add no power.
inline constexpr int kLanczosSteps = 20;
// The sparse statistic keeps this share of its features in each step, down to so many. Directions
// with more than this multiple of the mean variance are damped, or they would draw the search.
inline constexpr double kKeptShare = 0.7;
// In a very wide view the share is smaller, so that it takes no more steps than these. The last
// steps choose among a shortlist.
inline constexpr int kMostSelectionSteps = 9;
inline constexpr std::int64_t kShortlist = 400;
inline constexpr std::int64_t kTestedFeatures = 6;
inline constexpr double kDampedVariance = 4;
inline constexpr int kSelectionStarts = 8;
// Likewise, the strongest ridge under which a pattern is taken out. A stronger one bends it towards
// private factors and a weaker one towards noise, and what then remains passes for the next one.
inline constexpr double kPatternRidge = 0.5;
// The squared correlation from which two views' scores of a pattern count as one.
inline constexpr double kAlikeScores = 0.9;
// A row's weight is about (its squared length + this / width²)^(−1/2), in units of the median
// row's: few features say little of how noisy a row is. No weight is more than about five times the
// median.
inline constexpr double kDoubtOfRowLength = 16;
inline constexpr double kLeastRowLength = 0.04;
// The weights change the centre and the shape that lengths are measured by, so they are refined.
inline constexpr int kWeighingRounds = 2;
// From so many rows on, a step that lies far beyond an earlier step's shuffles needs none of its
// own.
inline constexpr std::int64_t kTallTest = 1000;
// The test of ordered rows needs so many that every view has.
inline constexpr std::int64_t kFewestOrderedRows = 8;
// Fewer filled rows of one kind than these also change sign.
inline constexpr std::int64_t kRowsToExchange = 12;

// A feature that is missing in more than this share of the samples is warned of. With fewer values
// than this, it gets no weight either.
inline constexpr double kMostlyMissing = 0.8;
inline constexpr std::int64_t kFewestMeasured = 10;

// The stacked predictor. bench/prediction.py measures it.

// A view is the target as it is up to so many features, and beyond that by this many of its leading
// directions, or by K if that is more.
inline constexpr std::int64_t kMostTargetColumns = 100;
inline constexpr std::int64_t kTargetDirections = 25;
// The ridges, in thirds, as shares of ‖X‖² / √rows. The last is next to none, as a share of ‖X‖².
inline constexpr int kRegressionRidges = 11;
inline constexpr double kStrongestRegressionRidge = 9;
inline constexpr double kLeastRegressionRidge = 1e-9;
// Beside that on all its features, a view offers regressions on so many that correlate best, for
// targets of up to this many columns.
inline constexpr std::array<std::int64_t, 5> kBestFeatures = {5, 10, 20, 40, 80};
inline constexpr std::int64_t kMostColumnsToSelectFor = 20;
// Larger views offer only their scores.
inline constexpr std::int64_t kMostRegressionSide = 2000;
inline constexpr double kMostRegressionWork = 5e10;
// How hard the weights are pulled toward equal ones: of a view's candidates, and of the views.
inline constexpr double kPullWithinView = 0.3;
inline constexpr double kPullAcrossViews = 0.1;
// The folds end once they have predicted this many rows, and so many of each class.
inline constexpr std::int64_t kEnoughStackedRows = 1500;
inline constexpr std::int64_t kEnoughOfClass = 30;
// A direction is shrunk by 1 − this / F. Cross-validation on few samples is noisy, and
// would otherwise make confident calls from a lucky run.
inline constexpr double kDoubtOfClasses = 5;
inline constexpr double kDoubtOfNumbers = 4;
// A panel grows by the feature that best explains what a ridge of this / √rows leaves. Without a
// ridge, the choice is unstable; with a strong one, it takes copies.
inline constexpr double kPanelRidge = 10;
inline constexpr std::array<std::int64_t, 9> kPanelSizes = {2, 3, 5, 8, 12, 20, 30, 50, 80};
inline constexpr double kMostPanelCells = 1e8;

// Intervals.

// Of (excess kurtosis)^1.5 / rows. A sample's kurtosis falls ever further short of a large true
// one.
inline constexpr double kUnseenTails = 0.45;

// Reduction.
// Tall views reduce to their joint covariance from this many rows for each column, and this many
// cells.
inline constexpr std::int64_t kRowsPerColumnToReduce = 3;
inline constexpr std::int64_t kCellsToReduce = 1'000'000;
// A fit that may take fewer iterations gains little, and has no tolerance within which to agree
// with a cluster's.
inline constexpr int kIterationsToReduce = 20;

// The bisection for a number of features ends this close to it. More rounds than these only probe a
// jump in the count.
inline constexpr double kFeatureCountError = 0.04;
inline constexpr int kMaxFeatureCountRounds = 16;

}  // namespace sumcor::tuning

#endif  // SUMCOR_CORE_BASE_TUNING_H_
