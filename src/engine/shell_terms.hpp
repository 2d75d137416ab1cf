#pragma once

#include "engine/boundary_values.hpp"
#include "engine/layout.hpp"
#include "fv/single/tensor_sum.hpp"

namespace beltsim::engine {

/// The model's functions on the cells of one shell, during one step.
class ShellTerms {
  public:
    /// Both arguments must outlive this.
    ShellTerms(const Model& model, ShellLayout& layout);

    /// Evaluates what has changed. Only one thread at a time may call this on any shell.
    void sample(const Interval& step);

    /// Must come once before the first `sample`. It does what any thread may do of that: the set-up
    /// and the thread-safe tensors.
    void sample_ahead(const Interval& step);

    /// Takes the scales of the stage that ends at a share of the step, in place of the first's.
    void enter_stage(double share);

    /// Widens the bounds by what the boundaries and losses of the step allow.
    void widen(fv::Bounds& bounds) const;

    /// The fluxes of G D, made anew if the tensor has changed.
    [[nodiscard]] const fv::Fluxes& fluxes();

    /// The same terms for fv::single::Solver, or null if it does not suit the model, and their
    /// scales.
    [[nodiscard]] const fv::single::TensorSum* single_tensors() const {
        return single_ ? &*single_ : nullptr;
    }
    [[nodiscard]] std::span<const double> scales() const { return scales_; }

    /// Writes the Dirichlet values at a share of the step into f.
    void set_fixed_values(double share, fv::Array& f) const;

    /// Each is empty if the model has none.
    [[nodiscard]] const fv::Array& loss_rate() const { return loss_rate_; }
    [[nodiscard]] const fv::Array& source() const { return source_; }
    [[nodiscard]] double largest_source() const { return largest_source_; }

  private:
    /// G D in (ξ, η), on the faces or, in `x` alone, on the cells.
    struct Tensors {
        std::vector<fv::Tensor> x;
        std::vector<fv::Tensor> y;
    };
    struct Term {
        Tensors tensors;
        Freshness freshness;
        Staged<double> scale{1, 1};
    };

    struct SourceShape {
        fv::Array psd;
        Freshness freshness;
    };

    /// Where a tensor is asked for, and the entry of Tensors that it goes to.
    struct Probe {
        int node;
        bool in_y;
        Place place;
    };

    /// Where in a step its coefficients are taken.
    [[nodiscard]] double sampled_share() const;
    [[nodiscard]] std::vector<Probe> find_probes();
    void sample_tensors(const Interval& step, bool thread_safe_only);
    void sample_sources(const Interval& step);
    void sample_cells(const Field& field, const Interval& step, fv::Array& out) const;

    const Model& model_;
    ShellLayout& layout_;
    std::vector<Term> terms_;
    std::vector<double> scales_;
    std::optional<fv::single::TensorSum> single_;
    Tensors sum_;
    std::optional<fv::Fluxes> fluxes_;
    bool fluxes_are_stale_ = true;
    BoundaryValues boundary_;
    std::vector<int> fixed_nodes_;
    fv::Array loss_rate_;
    fv::Array source_;
    double largest_source_ = 0;
    Freshness loss_freshness_;
    std::vector<SourceShape> source_shapes_;
};

} // namespace beltsim::engine
