#include "engine/excess.hpp"

#include "fv/rows.hpp"

#include <algorithm>

namespace beltsim::engine {
namespace {

/// Of the electrons added to some cells: all, and those that the shell's terms were draining.
struct Added {
    double all;
    double scattered;
};

BELTSIM_KERNEL Added sum_added(const double* mass, const double* added, const double* f0,
                               const double* radial, const double* f1, int begin, int end) {
    double all = 0;
    double scattered = 0;
#pragma omp simd reduction(+ : all, scattered)
    for (int k = begin; k < end; ++k) {
        const double own = mass[k] * added[k];
        all += own;
        scattered += radial[k] - f1[k] > f0[k] - radial[k] ? fv::greater(own, 0.0) : 0.0;
    }
    return {all, scattered};
}

/// Calls visit(rate) for each gain but precipitation's whose sign is against the excess's.
template <class Visit>
void for_opposed(std::span<Ledger> rates, double excess, const Visit& visit) {
    for (Ledger& ledger : rates) {
        for (double& rate : ledger.gains.by_route) {
            if (&rate != &ledger.gains[Route::low_pitch_angle] && rate * excess < 0) {
                visit(rate);
            }
        }
    }
}

} // namespace

void find_excess(const ShellLayout& layout, const fv::Array& added, const fv::Array& f0,
                 const fv::Array& radial, const fv::Array& f1, Excess& out) {
    const fv::Shape& shape = layout.mesh.shape();
    out.scattered.resize(shape.ny);
    out.rest = 0;
    for (int j = 0; j < shape.ny; ++j) {
        const Added row = sum_added(layout.mass.data(), added.data(), f0.data(), radial.data(),
                                    f1.data(), shape.index(0, j), shape.index(shape.nx, j));
        out.scattered[j] = layout.electrons_per_unit * row.scattered;
        out.rest += layout.electrons_per_unit * (row.all - row.scattered);
    }
}

bool settle_excess(std::span<const Excess> excesses, double weight_s, double reach_s,
                   std::span<Ledger> rates) {
    const auto room_of = [&](double rate) { return std::max(rate, 0.0) * reach_s; };
    double rest = 0;
    double precipitation = 0;
    for (std::size_t n = 0; n < rates.size(); ++n) {
        rest += excesses[n].rest;
        for (std::size_t j = 0; j < rates[n].precipitated.size(); ++j) {
            const double spare = room_of(rates[n].precipitated[j]) - excesses[n].scattered[j];
            (spare > 0 ? precipitation : rest) += std::abs(spare);
        }
    }
    const double sign = rest < 0 ? -1 : 1;
    double others = 0;
    for_opposed(rates, sign, [&](double rate) { others += room_of(std::abs(rate)); });
    const double beyond = std::max(std::abs(rest) - others, 0.0);
    if (beyond > (rest > 0 ? precipitation : 0)) {
        return false;
    }
    const double struck = others > 0 ? (std::abs(rest) - beyond) / others : 0;
    for_opposed(rates, sign, [&](double& rate) { rate *= 1 - struck * reach_s / weight_s; });
    const double share = beyond > 0 ? beyond / precipitation : 0;
    for (std::size_t n = 0; n < rates.size(); ++n) {
        for (std::size_t j = 0; j < rates[n].precipitated.size(); ++j) {
            const double room = room_of(rates[n].precipitated[j]);
            const double own = std::min(room, excesses[n].scattered[j]);
            const double less = (own + share * (room - own)) / weight_s;
            rates[n].precipitated[j] -= less;
            rates[n].gains[Route::low_pitch_angle] += less;
        }
    }
    return true;
}

} // namespace beltsim::engine
