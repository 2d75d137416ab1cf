#include "engine/simulation.hpp"

#include "core/error.hpp"
#include "engine/belt.hpp"
#include "engine/richardson.hpp"

#include <fmt/core.h>

#include <limits>

namespace beltsim::engine {
namespace {

/// The first number of a saved state. Belt::level_l of each grid follows, and
/// BeltState::for_numbers gives the rest. Format 1 has no levels, which are the outermost shell,
/// and a rate in the place of each pull.
constexpr double state_format = 2;

} // namespace

double memory_estimate_bytes(const Model& model) {
    const double shells = model.radial ? double(model.radial->l_edges.size() - 1) : 1;
    const double margin = model.radial ? 1.2 : 1;
    const double cells = double(model.pitch_angle.edges_deg.size() + 1) *
                         double(model.energy.edges_mev.size() + 1) * margin;
    // A shell builds its solver in double precision when it first needs it, which any can.
    double per_cell = 800 + 64 * double(model.diffusion.size());
    if (!model.solver.accelerate || model.solver.linear_solver == fv::LinearSolver::direct ||
        model.solver.scheme == fv::Scheme::linear) {
        per_cell += 90 * std::log2(cells);
    }
    // The shells share the work space in single precision.
    constexpr double shared_per_cell = 400;
    return cells * (shells * per_cell + shared_per_cell) *
           (model.estimate_error || model.extrapolate ? 1.25 : 1);
}

struct Simulation::Parts {
    explicit Parts(Model model) : belt(std::move(model)) {
        if (belt.model().estimate_error || belt.model().extrapolate) {
            coarse.emplace(coarser_model(belt.model()));
        }
    }

    template <class Visit> void for_numbers(const Visit& visit) {
        for_belts([&](Belt& each) { BeltState::for_numbers(each.state(), visit); });
    }

    template <class Visit> void for_belts(const Visit& visit) {
        visit(belt);
        if (coarse) {
            visit(*coarse);
        }
    }

    std::size_t count_numbers() {
        std::size_t count = 0;
        for_numbers([&](auto numbers) { count += numbers.size(); });
        return count;
    }

    Belt belt;
    /// It catches up whenever the main grid lands on a requested time.
    std::optional<Belt> coarse;
};

Simulation::Simulation(Model model) : parts_(std::make_unique<Parts>(std::move(model))) {}
Simulation::Simulation(Simulation&&) noexcept = default;
Simulation& Simulation::operator=(Simulation&&) noexcept = default;
Simulation::~Simulation() = default;

const OutputGrid& Simulation::grid() const { return parts_->belt.grid(); }

double Simulation::time_s() const { return parts_->belt.state().time_s; }

StepRecord Simulation::step(double until_s) {
    StepRecord record = parts_->belt.step(until_s);
    while (parts_->coarse && time_s() == until_s && parts_->coarse->state().time_s < until_s) {
        parts_->coarse->step(until_s);
    }
    return record;
}

Snapshot Simulation::snapshot() const {
    Snapshot out = parts_->belt.snapshot();
    if (!parts_->coarse) {
        return out;
    }
    const Belt& coarse = *parts_->coarse;
    std::vector<double> error =
        coarse.state().time_s == out.time_s
            ? estimate_error(grid(), out.psd, coarse.grid(), coarse.snapshot().psd)
            : std::vector(out.psd.size(), std::numeric_limits<double>::quiet_NaN());
    if (parts_->belt.model().extrapolate) {
        out.extrapolated_psd = out.psd;
        for (std::size_t k = 0; k < error.size(); ++k) {
            out.extrapolated_psd[k] *= std::exp(-error[k]);
        }
    }
    if (parts_->belt.model().estimate_error) {
        out.error = std::move(error);
    }
    return out;
}

std::vector<Point> Simulation::cells() const { return parts_->belt.cells(); }

std::vector<double> Simulation::cell_psd() const { return parts_->belt.cell_psd(); }

double Simulation::set_cell_psd(std::span<const double> psd) {
    return parts_->belt.set_cell_psd(psd);
}

std::vector<double> Simulation::save() const {
    std::vector<double> state{state_format};
    state.reserve(3 + parts_->count_numbers());
    parts_->for_belts([&](const Belt& belt) { state.push_back(belt.level_l()); });
    parts_->for_numbers(
        [&](auto numbers) { state.insert(state.end(), numbers.begin(), numbers.end()); });
    return state;
}

void Simulation::restore(std::span<const double> state) {
    const bool is_first_format = !state.empty() && state.front() == 1;
    if (!is_first_format && (state.size() < 3 || state.front() != state_format)) {
        throw InputError("the saved state has a format that this release does not know");
    }
    std::size_t head = 1;
    parts_->for_belts([&](Belt& belt) {
        const std::vector<double>& shells = belt.grid().l_star.centres;
        const double level_l = is_first_format ? shells.back() : state[head++];
        if (!(level_l >= shells.front() && level_l <= shells.back())) {
            throw InputError("the saved state is that of other shells");
        }
        if (level_l != belt.level_l()) {
            belt.lay_out(level_l);
        }
    });
    const std::size_t size = head + parts_->count_numbers();
    if (size != state.size()) {
        throw InputError(fmt::format("the saved state has {} numbers, but this grid needs {}",
                                     state.size(), size));
    }
    auto next = state.subspan(head).begin();
    parts_->for_numbers([&](auto numbers) {
        std::copy_n(next, numbers.size(), numbers.begin());
        next += std::ssize(numbers);
    });
    if (is_first_format) {
        parts_->for_belts([](Belt& belt) {
            for (ShellState& shell : belt.state().shells) {
                std::ranges::fill(shell.pull, 0);
            }
        });
    }
}

} // namespace beltsim::engine
