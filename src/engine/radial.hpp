#pragma once

#include "engine/radial_bundle.hpp"

namespace beltsim::engine {

/// One member of each of the shells' records.
template <class Record>
[[nodiscard]] ShellArrays arrays_of(std::vector<Record>& records, fv::Array Record::*member) {
    ShellArrays arrays;
    arrays.reserve(records.size());
    for (Record& record : records) {
        arrays.push_back(&(record.*member));
    }
    return arrays;
}

/// ∂f/∂t = L² ∂/∂L (D_LL/L² ∂f/∂L) − f/τ at fixed first and second invariants, where τ is the
/// lifetime beyond the last closed drift shell. The outer side is empty while it lies beyond that.
class RadialTransport {
  public:
    /// The model and the shells must outlive this.
    RadialTransport(const Model& model, RadialLines lines, const std::deque<Shell>& shells);
    RadialTransport(const RadialTransport&) = delete;
    RadialTransport& operator=(const RadialTransport&) = delete;
    ~RadialTransport() = default;

    /// The parts that a step is taken in.
    [[nodiscard]] std::vector<RadialPart> parts_of(const Interval& step) const {
        return radial_parts(*model_.radial, shells_, step);
    }

    /// Takes the rates of a part, which is the step for all that follows, and evaluates the sides.
    void sample(const Interval& part, Staged<RadialRates> rates);

    /// Widens the bounds by what the boundaries and losses of the step allow.
    void widen(fv::Bounds& bounds) const;

    /// Whether a shell lies beyond the outer side in a stage, and takes its values.
    [[nodiscard]] bool is_pinned(std::size_t shell, double share) const;

    /// Solves on every line. The first call after `sample` fits
    /// the fluxes to the states, as they should be after `middle_s`.
    Sweep solve(const RadialStage& stage, double middle_s, std::vector<ShellState>& states,
                std::span<Ledger> rates);

    /// See RadialBundle::damp.
    void damp(double span_s, const ShellArrays& defect) const;

    /// What radial transport does to the cells of each shell, with their neighbours as they are.
    void exchanges(bool refit, std::vector<ShellState>& states, std::vector<Exchange>& out);

  private:
    const Model& model_;
    RadialLines lines_;
    const std::deque<Shell>& shells_;
    std::vector<RadialBundle> bundles_;
    Staged<RadialRates> rates_;
    bool is_fitted_ = false;
    std::vector<Sweep> sweeps_;
};

} // namespace beltsim::engine
