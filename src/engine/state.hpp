#pragma once

#include "engine/records.hpp"
#include "fv/problem.hpp"

namespace beltsim::engine {

/// Electrons gained by each Route.
struct Gains {
    std::array<double, route_names.size()> by_route{};

    double& operator[](Route route) { return by_route[static_cast<std::size_t>(route)]; }
    void add(double factor, const Gains& more) {
        for (std::size_t n = 0; n < by_route.size(); ++n) {
            by_route[n] += factor * more.by_route[n];
        }
    }
};

/// What a shell has gained and lost: in all, or in a second.
struct Ledger {
    /// For each row of cells, the electrons that have left through the low pitch-angle side.
    std::vector<double> precipitated;
    Gains gains;
};

struct ShellState {
    /// On the nodes of the shell's mesh.
    fv::Array f;
    /// d ln f/dt over the last solve, from which the next ones are guessed.
    fv::Array last_rate;
    /// For a lone shell: the same over the solve before.
    fv::Array earlier_rate;
    /// With several shells: −d ln f/dt by the shell's own terms, in the last solve.
    fv::Array pull;
    Ledger ledger;
};

/// All that changes from step to step on one grid.
struct BeltState {
    double time_s = 0;
    /// Zero before the first step.
    double next_step_s = 0;
    double first_content = 0;
    fv::Bounds bounds;
    std::vector<ShellState> shells;

    /// Calls visit(span) for every number, in the order of the checkpoint format.
    template <class Self, class Visit> static void for_numbers(Self& self, const Visit& visit) {
        for (auto* number : {&self.time_s, &self.next_step_s, &self.first_content,
                             &self.bounds.lower, &self.bounds.upper}) {
            visit(std::span(number, 1));
        }
        for (auto& shell : self.shells) {
            visit(std::span(shell.f));
            visit(std::span(shell.last_rate));
            visit(std::span(shell.earlier_rate));
            visit(std::span(shell.pull));
            visit(std::span(shell.ledger.precipitated));
            visit(std::span(shell.ledger.gains.by_route));
        }
    }
};

} // namespace beltsim::engine
