#include "cli/storing.hpp"

#include <set>

#include "cli/vocabulary.hpp"
#include "common/failure.hpp"
#include "common/text.hpp"

namespace logcov::app {
namespace {

using Sparse = Eigen::SparseMatrix<double>;

StoredSetting stored_setting(const Setting& setting) {
  return {setting.threshold,
          setting.ridge,
          setting.penalty,
          setting.block_threshold,
          name_of(setting.rule, rule_names),
          {setting.factors},
          {setting.bandwidth}};
}

Setting restored_setting(const StoredSetting& setting) {
  const std::optional<ThresholdRule> rule = value_of<ThresholdRule>(setting.rule, rule_names);
  if (!rule) refuse("there is no rule '", shortened(setting.rule), "'");
  if (std::min({setting.threshold, setting.ridge, setting.penalty, setting.block_threshold,
                setting.factors.value, setting.bandwidth.value}) < 0)
    refuse("a setting is negative");
  return {setting.threshold,       setting.ridge, setting.penalty,
          setting.block_threshold, *rule,         setting.factors.value,
          setting.bandwidth.value};
}

StoredNotice stored_notice(const Notice& notice) {
  return {name_of(notice.kind, notice_names),
          notice.cause,
          notice.cure,
          {notice.rows.begin(), notice.rows.end()},
          {notice.columns.begin(), notice.columns.end()},
          notice.values};
}

Notice restored_notice(const StoredNotice& notice) {
  const std::optional<NoticeKind> kind = value_of<NoticeKind>(notice.kind, notice_names);
  if (!kind) refuse("there is no notice '", shortened(notice.kind), "' in this version of logcov");
  return {*kind,
          notice.cause,
          notice.cure,
          {notice.rows.begin(), notice.rows.end()},
          {notice.columns.begin(), notice.columns.end()},
          notice.values};
}

/// Release 1.0 would score a model with tails or ranks wrongly, so those need version 2.
void store_treatment(const RowTreatment& rows, StoredModel& stored) {
  stored.treatment = {rows.effective_rows, rows.gaps, rows.gap_ridge, rows.serial_gap};
  stored.tail_degrees = rows.tail_degrees;
  for (Index j = 0; j < rows.scores.size(); ++j)
    stored.normal_scores.push_back({rows.scores.column(j).values, rows.scores.column(j).scores});
  if (std::isfinite(rows.tail_degrees) || !rows.scores.empty()) stored.version = 2;
}

RowTreatment restored_treatment(const StoredModel& stored) {
  std::vector<NormalScores::Column> columns;
  columns.reserve(stored.normal_scores.size());
  for (const StoredScores& column : stored.normal_scores)
    columns.push_back({column.values, column.scores});
  return {.effective_rows = stored.treatment.effective_rows,
          .tail_degrees = stored.tail_degrees,
          .gaps = stored.treatment.gaps,
          .gap_ridge = stored.treatment.gap_ridge,
          .serial_gap = stored.treatment.serial_gap,
          .scores = NormalScores(std::move(columns))};
}

StoredMatrix lower_entries(const Sparse& matrix) {
  StoredMatrix stored;
  for (Index j = 0; j < matrix.cols(); ++j) {
    for (Sparse::InnerIterator entry(matrix, j); entry; ++entry) {
      if (entry.row() < j) continue;
      stored.rows.push_back(entry.row());
      stored.columns.push_back(j);
      stored.values.push_back(entry.value());
    }
  }
  return stored;
}

Sparse whole_matrix(const StoredMatrix& stored, Index p, int mirror) {
  if (stored.rows.size() != stored.values.size() || stored.columns.size() != stored.values.size())
    refuse("a matrix's lists differ in length");
  std::vector<Eigen::Triplet<double, Index>> entries;
  for (std::size_t k = 0; k < stored.values.size(); ++k) {
    const Index i = stored.rows[k];
    const Index j = stored.columns[k];
    if (j < 0 || i < j || i >= p) refuse("entry (", i, ", ", j, ") is outside the lower triangle");
    entries.emplace_back(i, j, stored.values[k]);
    if (mirror != 0 && i != j) entries.emplace_back(j, i, mirror * stored.values[k]);
  }
  Sparse matrix(p, p);
  matrix.setFromTriplets(entries.begin(), entries.end());
  if (matrix.nonZeros() != std::ssize(entries)) refuse("a matrix lists an entry twice");
  return matrix;
}

std::vector<double> to_list(const Eigen::MatrixXd& values) {
  return {values.data(), values.data() + values.size()};
}

Eigen::VectorXd to_vector(const std::vector<double>& values) {
  return Eigen::Map<const Eigen::VectorXd>(values.data(), std::ssize(values));
}

template <Parametrization Model>
void store_scale(const Model& model, StoredModel& stored) {
  stored.sparse = model.is_sparse();
  stored.matrix = lower_entries(model.sparse_L());
  if constexpr (requires { model.blocks(); }) {
    const std::vector<Index> blocks = model.blocks();
    stored.kind = "bt";
    stored.blocks.assign(blocks.begin(), blocks.end());
    stored.inner = lower_entries(model.sparse_D());
  } else if constexpr (requires { model.d(); }) {
    stored.kind = Model::is_directed ? "ltu" : "o";
    for (Index j = 0; j < model.dimension(); ++j) stored.inner.rows.push_back(j);
    stored.inner.columns = stored.inner.rows;
    stored.inner.values = to_list(model.d());
  } else {
    stored.kind = Model::is_directed ? "lt" : "pd";
  }
}

/// `Storage` is the dense or the sparse matrix type, as the model was held.
template <class Storage>
AnyModel<> restore_entries(const StoredModel& stored, Index p) {
  const auto matrix = [&](int mirror) { return Storage(whole_matrix(stored.matrix, p, mirror)); };
  const Sparse inner = whole_matrix(stored.inner, p, 1);
  Eigen::VectorXd d(p);
  for (Index j = 0; j < p; ++j) d(j) = inner.coeff(j, j);
  const bool has_d = stored.kind == "o" || stored.kind == "ltu";
  if (stored.kind != "bt" &&
      (stored.inner.rows != stored.inner.columns || (!has_d && inner.nonZeros() > 0)))
    refuse("its inner matrix does not suit its kind");
  if (stored.kind == "pd") return AnyModel<>(Sigma_pd<>::from_L(matrix(1)));
  if (stored.kind == "o") return AnyModel<>(Sigma_o<>::from_L(matrix(-1), d));
  if (stored.kind == "lt") return AnyModel<>(Sigma_lt<>::from_L(matrix(0)));
  if (stored.kind == "ltu") return AnyModel<>(Sigma_ltu<>::from_L(matrix(0), d));
  if (stored.kind == "covariance")
    return AnyModel<>(MatrixCovariance<>::from_covariance(Eigen::MatrixXd(matrix(1))));
  if (stored.kind == "precision")
    return AnyModel<>(MatrixCovariance<>::from_precision(Eigen::MatrixXd(matrix(1))));
  if (stored.kind != "bt") refuse("there is no kind '", shortened(stored.kind), "'");
  return AnyModel<>(
      Sigma_bt<>::from_L({stored.blocks.begin(), stored.blocks.end()}, matrix(0), Storage(inner)));
}

AnyModel<> restore_graph(const StoredModel& stored) {
  const Index p = std::ssize(stored.variables);
  if (p == 0) refuse("it has no variables");
  if (std::ssize(std::set(stored.variables.begin(), stored.variables.end())) != p)
    refuse("two of its variables have the same name");
  if (stored.kind != "spectral") {
    return stored.sparse ? restore_entries<Sparse>(stored, p)
                         : restore_entries<Eigen::MatrixXd>(stored, p);
  }
  const Index rank = std::ssize(stored.eigenvalues);
  if (std::ssize(stored.eigenvectors) != p * rank)
    refuse("its eigenvectors do not match its eigenvalues");
  const Eigen::MatrixXd vectors =
      Eigen::Map<const Eigen::MatrixXd>(stored.eigenvectors.data(), p, rank);
  // Orthonormal columns keep the length of any combination of them.
  const Eigen::VectorXd weights = RandomStream(0).normal_matrix(rank, 1);
  Eigen::VectorXd combination = Eigen::VectorXd::Zero(p);
  for (Index k = 0; k < rank; ++k) combination += weights(k) * vectors.col(k);
  if (!(std::abs(combination.norm() - weights.norm()) <= 1e-8 * weights.norm()))
    refuse("its eigenvectors are not orthonormal");
  return AnyModel<>(SpectralCovariance<>(to_vector(stored.deviations), vectors,
                                         to_vector(stored.eigenvalues),
                                         stored.remaining_eigenvalue));
}

AnyModel<> restore_model(const StoredModel& stored) {
  AnyModel<> graph = restore_graph(stored);
  const Index p = graph.dimension();
  const Index count = std::ssize(stored.loadings) / p;
  if (std::ssize(stored.loadings) != p * count ||
      static_cast<double>(count) != stored.setting.factors.value)
    refuse("its loadings do not match its variables and factors");
  if (count == 0) return graph;
  return AnyModel<>(
      FactorModel(graph, Eigen::Map<const Eigen::MatrixXd>(stored.loadings.data(), p, count)));
}

}  // namespace

StoredModel store(const Result& result) {
  const FactorModel* const factors = result.fit.model().get_if<FactorModel>();
  const AnyFit<> fit = factors ? without_factors(result.fit) : result.fit;
  StoredModel stored;
  if (factors) stored.loadings = to_list(factors->loadings());
  if (!stored.loadings.empty()) stored.version = 2;
  stored.method = result.method;
  stored.variables = result.names;
  stored.mean = to_list(fit.mean());
  stored.mean_known = result.mean_known;
  stored.scales = to_list(fit.scales());
  stored.order.assign(fit.order().begin(), fit.order().end());
  stored.rows = fit.record().rows;
  stored.setting = stored_setting(fit.record().setting);
  stored.converged = fit.converged();
  stored.iterations = fit.record().iterations;
  for (const TuningPoint& point : fit.tuning_curve()) {
    stored.tuning_curve.push_back(
        {stored_setting(point.setting), point.loss, point.standard_error});
  }
  for (const Notice& notice : fit.notices()) stored.notices.push_back(stored_notice(notice));
  store_treatment(fit.treatment(), stored);
  visit_log_scale(fit, [&stored](const auto& typed) { store_scale(typed.model(), stored); });
  if (const auto* model = fit.model().get_if<MatrixCovariance<>>()) {
    stored.kind = model->holds_precision() ? "precision" : "covariance";
    stored.matrix = lower_entries(
        (model->holds_precision() ? model->precision() : model->covariance()).sparseView());
  }
  if (const auto* model = fit.model().get_if<SpectralCovariance<>>()) {
    stored.kind = "spectral";
    stored.deviations = to_list(model->deviations());
    stored.eigenvectors = to_list(model->vectors());
    stored.eigenvalues = to_list(model->values());
    stored.remaining_eigenvalue = model->rest();
  }
  return stored;
}

Result restore(const StoredModel& stored) try {
  FitRecord record{.rows = stored.rows,
                   .setting = restored_setting(stored.setting),
                   .converged = stored.converged,
                   .iterations = stored.iterations};
  for (const StoredPoint& point : stored.tuning_curve) {
    record.tuning_curve.push_back(
        {restored_setting(point.setting), point.loss, point.standard_error});
  }
  std::vector<Notice> notices;
  notices.reserve(stored.notices.size());
  for (const StoredNotice& notice : stored.notices) notices.push_back(restored_notice(notice));
  if (stored.mean.size() != stored.variables.size())
    refuse("its mean does not match its variables");
  return {stored.method,
          stored.variables,
          {restore_model(stored),
           to_vector(stored.mean),
           to_vector(stored.scales),
           {stored.order.begin(), stored.order.end()},
           record,
           notices,
           restored_treatment(stored)},
          {},
          stored.mean_known};
} catch (const Error& error) {
  refuse("the model file is damaged (", error.what(), "): save it again");
}

}  // namespace logcov::app
