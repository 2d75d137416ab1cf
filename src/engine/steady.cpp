#include "engine/steady.hpp"

#include "fv/team.hpp"

#include <algorithm>

namespace beltsim::engine {
namespace {

/// Steps grow tenfold a pass up to 30,000 years. The mass term that is left keeps the value of a
/// cell that nothing reaches.
constexpr double first_step_s = 1e2;
constexpr int growing_passes = 10;
/// The exponential fit follows the solution for so many passes, and then stays.
constexpr int fitting_passes = 40;
constexpr int most_passes = 1000;

/// All shells as one array, with one shell to a row.
class Stack {
  public:
    explicit Stack(const std::vector<ShellState>& states) {
        for (const ShellState& state : states) {
            shape_ = {std::max(shape_.nx, static_cast<int>(state.f.size())), shape_.ny + 1};
        }
    }

    [[nodiscard]] const fv::Shape& shape() const { return shape_; }

    void gather(const std::vector<ShellState>& states, fv::Array& all) const {
        for (int n = 0; n < shape_.ny; ++n) {
            std::ranges::copy(states[n].f, &all[shape_.index(0, n)]);
        }
    }

    void scatter(const fv::Array& all, std::vector<ShellState>& states) const {
        for (int n = 0; n < shape_.ny; ++n) {
            std::copy_n(&all[shape_.index(0, n)], states[n].f.size(), states[n].f.begin());
        }
    }

  private:
    fv::Shape shape_;
};

} // namespace

double find_steady_state(const Model& model, std::deque<Shell>& shells, RadialTransport* radial,
                         std::vector<ShellState>& states) {
    const Stack stack(states);
    fv::Anderson anderson(stack.shape());
    fv::Array before = stack.shape().array();
    fv::Array after = before;
    std::vector<Exchange> exchanges(shells.size());
    stack.gather(states, before);
    for (int pass = 0;; ++pass) {
        // Alternate shells are solved in turn, each with its neighbours held.
        const double step_s = first_step_s * std::pow(10.0, std::min(pass, growing_passes));
        for (std::size_t parity = 0; parity < 2; ++parity) {
            if (radial != nullptr) {
                radial->exchanges(pass < fitting_passes, states, exchanges);
            }
            fv::team::share((shells.size() + 1 - parity) / 2, [&](std::size_t half) {
                const std::size_t n = 2 * half + parity;
                shells[n].relax(step_s, exchanges[n], pass < fitting_passes, states[n].f);
            });
        }
        stack.gather(states, after);
        const double floor = model.solver.floor * std::ranges::max(after) + 1e-280;
        double change = 0;
        for (std::size_t k = 0; k < after.size(); ++k) {
            change =
                std::max(change, std::abs(after[k] - before[k]) / (std::abs(after[k]) + floor));
        }
        if (pass == most_passes ||
            (pass > growing_passes && change < fv::tolerance_of(model.solver))) {
            return change;
        }
        if (pass <= growing_passes || radial == nullptr) {
            anderson.restart();
        }
        anderson.advance(before, after, floor, true);
        stack.scatter(before, states);
    }
}

} // namespace beltsim::engine
