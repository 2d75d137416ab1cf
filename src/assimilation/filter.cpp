#include "assimilation/filter.hpp"

#include "assimilation/analysis.hpp"
#include "assimilation/ensemble.hpp"
#include "assimilation/screen.hpp"
#include "physics/constants.hpp"

#include <utility>

namespace beltsim::assimilation {
namespace {

/// The first list of a saved state. Parts::save gives the rest.
constexpr double filter_format = 1;
/// This share of the model's change since an observation counts as an error of that observation.
constexpr double lag_doubt = 0.5;

/// The rows of the tally, which has a column for each source.
enum Count : std::uint8_t { used, rejected, outside, squares_before, squares_after, count_rows };

std::vector<double> row_of(const Matrix& tally, Count row) {
    return {tally.row(row).begin(), tally.row(row).end()};
}

std::vector<double> root_mean(const Matrix& tally, Count squares) {
    std::vector<double> values = row_of(tally, squares);
    for (Eigen::Index n = 0; n < tally.cols(); ++n) {
        values[n] = tally(used, n) > 0 ? std::sqrt(values[n] / tally(used, n)) : unset;
    }
    return values;
}

/// A linear scheme can undershoot, and what has no logarithm cannot be corrected.
std::vector<double> positive_psd(const engine::Simulation& simulation) {
    std::vector<double> psd = simulation.cell_psd();
    std::ranges::replace_if(
        psd, [](double f) { return f < 0; }, 0);
    return psd;
}

} // namespace

/// Between steps the simulation holds the estimate, which is the model's f times the lasting
/// offset. A step is taken without the offset, so that the model cannot diffuse it away.
class Filter::Parts {
  public:
    Parts(const engine::Model& model, std::shared_ptr<const Plan> plan);

    engine::StepRecord step(double until_s);
    [[nodiscard]] engine::Snapshot snapshot() const;
    [[nodiscard]] std::vector<double> save() const;
    void restore(std::span<const double> state);
    [[nodiscard]] const engine::Simulation& estimate() const { return estimate_; }

  private:
    /// An observation beside the simulations.
    struct Comparison {
        const Observation* seen;
        Datum datum;
        /// ln of the estimate at the observation's time over that at the analysis.
        double lag = 0;
    };

    void place_cells();
    void set_offsets();
    void set_estimate(std::vector<double> model_psd);
    [[nodiscard]] const engine::Snapshot& on_grid() const;
    void end_cycle(std::vector<double>& psd);
    [[nodiscard]] std::vector<Comparison> compare(std::span<const Observation> observations);
    [[nodiscard]] std::vector<Datum> screen(std::vector<Comparison>& points);
    void analyse(std::span<const Observation> observations, std::vector<double> psd);
    [[nodiscard]] std::vector<double> spread() const;

    std::shared_ptr<const Plan> plan_;
    Factors factors_;
    engine::Simulation estimate_;
    Ensemble ensemble_;
    Instrument instrument_;
    SmoothErrors errors_;
    Screen screen_;
    Cells cells_;
    /// exp(offset) in each cell.
    std::vector<double> offsets_;
    double floor_share_;

    /// The cycles that have ended.
    long cycles_ = 0;
    double added_ = 0;
    /// Less f than this counts as this.
    double floor_ = 0;
    /// Whether the last step reached the time that it was asked for, which closes the tally.
    bool has_arrived_ = false;
    Matrix tally_;
    /// The estimate on the output grid, as the last cycle left it.
    std::vector<double> last_psd_;
    /// The estimate's snapshot, until it changes.
    mutable std::optional<engine::Snapshot> on_grid_;
};

Filter::Parts::Parts(const engine::Model& model, std::shared_ptr<const Plan> plan)
    : plan_(std::move(plan)), factors_(plan_->settings),
      estimate_(factors_.applied(model, *plan_, -1)),
      ensemble_(model, *plan_, factors_, positive_psd(estimate_)),
      instrument_(model, estimate_.grid()), errors_(*plan_, estimate_.grid()),
      screen_(plan_->views.size(), plan_->settings.outlier_limit), floor_share_(model.solver.floor),
      floor_(1e-250), tally_(Matrix::Zero(count_rows, std::ssize(plan_->views))) {
    Eigen::setNbThreads(1); // The order of its sums would follow the number of threads.
    place_cells();
    set_offsets();
    last_psd_ = estimate_.snapshot().psd;
}

void Filter::Parts::place_cells() {
    cells_ = {};
    for (const engine::Point& cell : estimate_.cells()) {
        const Place place =
            place_of(cell.l_star, cell.energy_mev, std::asin(cell.y) / physics::radians_per_degree);
        cells_.places.push_back(place);
        cells_.zones.emplace_back(place, plan_->held_from_l);
        cells_.stencils.push_back(errors_.stencil(place));
    }
}

void Filter::Parts::set_offsets() {
    offsets_.resize(cells_.stencils.size());
    std::ranges::transform(cells_.stencils, offsets_.begin(), [&](const auto& stencil) {
        return std::exp(stencil.of(errors_.offset()));
    });
}

void Filter::Parts::set_estimate(std::vector<double> model_psd) {
    std::ranges::transform(model_psd, offsets_, model_psd.begin(), std::multiplies{});
    added_ += estimate_.set_cell_psd(model_psd);
    on_grid_.reset();
}

const engine::Snapshot& Filter::Parts::on_grid() const {
    return on_grid_ ? *on_grid_ : on_grid_.emplace(estimate_.snapshot());
}

engine::StepRecord Filter::Parts::step(double until_s) {
    double cycle_s = static_cast<double>(cycles_ + 1) * plan_->settings.every_s;
    if (std::abs(cycle_s - until_s) <= 1e-12 * until_s) {
        cycle_s = until_s;
    }
    const std::vector<double> before = positive_psd(estimate_);
    std::vector<double> psd(before.size());
    std::ranges::transform(before, offsets_, psd.begin(), std::divides{});
    const double removed = estimate_.set_cell_psd(psd);
    engine::StepRecord record;
    try {
        record = estimate_.step(std::min(until_s, cycle_s));
    } catch (...) {
        estimate_.set_cell_psd(before);
        throw;
    }
    added_ += removed;
    if (std::exchange(has_arrived_, record.time_s == until_s)) {
        tally_.setZero();
    }
    psd = positive_psd(estimate_);
    floor_ = std::max(floor_, floor_share_ * std::ranges::max(psd));
    if (has_arrived_ || record.time_s == cycle_s) {
        ensemble_.reach(record.time_s);
    }
    if (record.time_s != cycle_s) {
        set_estimate(std::move(psd));
        return record;
    }
    end_cycle(psd);
    set_estimate(psd);
    const std::vector<Observation>& all = plan_->observations;
    const std::span due(std::ranges::lower_bound(all, cycles_, {}, &Observation::cycle),
                        std::ranges::upper_bound(all, cycles_, {}, &Observation::cycle));
    if (!due.empty()) {
        analyse(due, std::move(psd));
    }
    last_psd_ = on_grid().psd;
    return record;
}

void Filter::Parts::end_cycle(std::vector<double>& psd) {
    ++cycles_;
    if (!plan_->observations.empty() && plan_->observations.front().cycle < cycles_) {
        const Vector nodes = errors_.ignorance();
        ensemble_.tether(
            psd, [&](std::size_t k) { return cells_.stencils[k].of(nodes); }, floor_,
            plan_->settings.every_s);
    }
    factors_.evolve(cycles_);
    errors_.forget(plan_->settings.every_s);
    set_offsets();
}

std::vector<Filter::Parts::Comparison>
Filter::Parts::compare(std::span<const Observation> observations) {
    const std::vector<double> own = instrument_.log_flux(on_grid().psd, floor_);
    const std::vector<double> earlier = instrument_.log_flux(last_psd_, floor_);
    const Matrix members = ensemble_.log_flux(instrument_, floor_);
    std::vector<Comparison> points;
    for (const Observation& seen : observations) {
        const Reading reading = instrument_.reading(seen, plan_->views[seen.source]);
        if (reading.empty()) {
            ++tally_(outside, seen.source);
            continue;
        }
        Matrix predicted(1, members.cols());
        for (Eigen::Index n = 0; n < members.cols(); ++n) {
            predicted(0, n) = reading.of({members.col(n).data(), own.size()});
        }
        to_departures(predicted, largest_spread);
        const double now = reading.of(own);
        const double age = static_cast<double>(cycles_) - seen.time_s / plan_->settings.every_s;
        const double lag = age * (reading.of(earlier) - now);
        points.push_back(
            {&seen,
             {reading.centre(own), seen.log_flux - now - lag,
              seen.error * seen.error + std::pow(lag_doubt * lag, 2), predicted.transpose()},
             lag});
    }
    return points;
}

/// Leaves the points that are used. Those of a bin share their error, so that their mean has it
/// too.
std::vector<Datum> Filter::Parts::screen(std::vector<Comparison>& points) {
    std::vector<Screen::Candidate> candidates;
    for (const auto& [seen, datum, lag] : points) {
        const double variance = datum.variance + datum.departures.squaredNorm() +
                                errors_.variance(errors_.stencil(datum.place));
        candidates.push_back({Screen::bin_of(*seen, datum.place), seen->log_flux, datum.misfit,
                              std::sqrt(variance)});
    }
    const std::vector<bool> is_used = screen_.judge(candidates);
    struct Mean {
        Datum datum;
        double count = 0;
        double weight = 0;
    };
    std::map<Screen::Bin, Mean> means;
    std::vector<Comparison> kept;
    for (std::size_t n = 0; n < points.size(); ++n) {
        const auto& [seen, datum, lag] = points[n];
        ++tally_(is_used[n] ? used : rejected, seen->source);
        if (!is_used[n]) {
            continue;
        }
        tally_(squares_before, seen->source) += datum.misfit * datum.misfit;
        auto& [mean, count, weight] =
            means.try_emplace(candidates[n].bin, Mean{datum}).first->second;
        weight += 1 / datum.variance;
        const double share = 1 / datum.variance / weight;
        mean = {{std::lerp(mean.place.l_star, datum.place.l_star, share),
                 std::lerp(mean.place.log_energy, datum.place.log_energy, share),
                 std::lerp(mean.place.steepness, datum.place.steepness, share)},
                std::lerp(mean.misfit, datum.misfit, share),
                ++count / weight,
                mean.departures + share * (datum.departures - mean.departures)};
        kept.push_back(std::move(points[n]));
    }
    points = std::move(kept);
    std::vector<Datum> data;
    data.reserve(means.size());
    for (auto& entry : means) {
        data.push_back(std::move(entry.second.datum));
    }
    return data;
}

void Filter::Parts::analyse(std::span<const Observation> observations, std::vector<double> psd) {
    std::vector<Comparison> points = compare(observations);
    std::vector<Datum> data = screen(points);
    if (data.empty()) {
        return;
    }
    const Analysis analysis(*plan_, std::move(data), errors_);
    Matrix departures = ensemble_.departures(floor_);
    const Matrix changes = analysis.of_cells(cells_, departures);
    for (Eigen::Index k = 0; k < changes.rows(); ++k) {
        const double change = changes(k, 0);
        psd[k] = std::max(psd[k], change > 0 ? floor_ : 0) * std::exp(change);
    }
    if (departures.cols() > 0) {
        departures += changes.rightCols(departures.cols());
        ensemble_.centre_on(psd, departures);
        factors_.correct(analysis.of_factors(factors_.departures()));
    }
    set_offsets();
    set_estimate(std::move(psd));

    const std::vector<double> after = instrument_.log_flux(on_grid().psd, floor_);
    for (const auto& [seen, datum, lag] : points) {
        const Reading reading = instrument_.reading(*seen, plan_->views[seen->source]);
        tally_(squares_after, seen->source) +=
            std::pow(seen->log_flux - lag - reading.of(after), 2);
    }
}

std::vector<double> Filter::Parts::spread() const {
    Matrix members = ensemble_.log_flux(instrument_, floor_);
    to_departures(members, largest_spread);
    const Vector variances = members.rowwise().squaredNorm();
    const engine::OutputGrid& grid = estimate_.grid();
    std::vector<double> values;
    std::vector<double> steepness = grid.pitch_angle_deg.centres;
    std::ranges::transform(steepness, steepness.begin(),
                           [](double degrees) { return place_of(1, 1, degrees).steepness; });
    SmoothErrors::Local local;
    for (const double l_star : grid.l_star.centres) {
        for (const double energy_mev : grid.energy_mev.centres) {
            Place place = place_of(l_star, energy_mev, 0);
            // The variance is quadratic in the steepness, so three values give all.
            std::array<double, 3> at{};
            for (double& variance : at) {
                const SmoothErrors::Stencil stencil = errors_.stencil(place);
                if (stencil.nodes.front() != local.first_node) {
                    local = errors_.around(stencil);
                }
                variance = local.variance(stencil);
                place.steepness += 0.5;
            }
            for (const double s : steepness) {
                const double own = at[0] * (1 - s) * (1 - 2 * s) + at[1] * 4 * s * (1 - s) +
                                   at[2] * s * (2 * s - 1);
                values.push_back(std::sqrt(variances[std::ssize(values)] + std::max(own, 0.0)));
            }
        }
    }
    return values;
}

engine::Snapshot Filter::Parts::snapshot() const {
    engine::Snapshot out = on_grid();
    out.budget.imbalance -= added_;
    const Vector factors = factors_.learnt().array().exp();
    out.further = {{reported::added, {added_}},
                   {reported::spread, spread()},
                   {reported::factors, {factors.begin(), factors.end()}},
                   {reported::used, row_of(tally_, used)},
                   {reported::rejected, row_of(tally_, rejected)},
                   {reported::outside, row_of(tally_, outside)},
                   {reported::before, root_mean(tally_, squares_before)},
                   {reported::after, root_mean(tally_, squares_after)}};
    return out;
}

std::vector<double> Filter::Parts::save() const {
    std::vector<double> state;
    put(std::array{filter_format}, state);
    put(std::array{static_cast<double>(cycles_), added_, floor_, has_arrived_ ? 1.0 : 0.0}, state);
    put(numbers_of(tally_), state);
    put(last_psd_, state);
    put(estimate_.save(), state);
    ensemble_.save(state);
    factors_.save(state);
    errors_.save(state);
    screen_.save(state);
    return state;
}

void Filter::Parts::restore(std::span<const double> state) {
    SavedLists saved(state);
    SavedLists::require(std::ranges::equal(saved.next(), std::array{filter_format}));
    std::array<double, 4> own{};
    saved.read_into(own);
    cycles_ = std::lround(own[0]);
    added_ = own[1];
    floor_ = own[2];
    has_arrived_ = own[3] != 0;
    saved.read_into(numbers_of(tally_));
    saved.read_into(last_psd_);
    const std::span<const double> estimate = saved.next();
    estimate_.restore(estimate);
    on_grid_.reset();
    ensemble_.restore(saved, estimate);
    factors_.restore(saved);
    errors_.restore(saved);
    screen_.restore(saved);
    place_cells();
    set_offsets();
}

Filter::Filter(const engine::Model& model, std::shared_ptr<const Plan> plan)
    : parts_(std::make_unique<Parts>(model, std::move(plan))) {}
Filter::Filter(Filter&&) noexcept = default;
Filter& Filter::operator=(Filter&&) noexcept = default;
Filter::~Filter() = default;

const engine::OutputGrid& Filter::grid() const { return parts_->estimate().grid(); }
double Filter::time_s() const { return parts_->estimate().time_s(); }
engine::StepRecord Filter::step(double until_s) { return parts_->step(until_s); }
engine::Snapshot Filter::snapshot() const { return parts_->snapshot(); }
std::vector<double> Filter::save() const { return parts_->save(); }
void Filter::restore(std::span<const double> state) { parts_->restore(state); }

} // namespace beltsim::assimilation
