#pragma once

#include "engine/radial_kernels.hpp"
#include "engine/radial_lines.hpp"
#include "engine/radial_rates.hpp"

namespace beltsim::engine {

/// One array on the nodes of each shell.
using ShellArrays = std::vector<fv::Array*>;

/// A backward Euler solve along the lines: (hold · g − from)/span = the radial terms at g. It
/// leaves hold · g, which is `from` and what they have added. See engine/coupling.hpp.
struct RadialStage {
    double span_s = 0;
    /// Where it ends, as a share of the step.
    double share = 0;
    fv::Bounds bounds;
    /// Whether a line that would leave them is solved with holds of 1, which cannot.
    bool is_strict = false;
    const ShellArrays& from;
    const ShellArrays& pull;
    const ShellArrays& to;
};

struct Sweep {
    /// In a second.
    Gains gains;
    bool keeps_bounds = true;
};

/// The radial lines of one row of the shared grid, side by side in the lanes of vectors. No two
/// bundles touch the same part of a shell's arrays.
class RadialBundle {
  public:
    /// `members` are the lines of the row. The shells and the lines must outlive this.
    RadialBundle(const Radial& radial, const std::deque<Shell>& shells, const RadialLines& lines,
                 const std::vector<const RadialLine*>& members);

    /// Takes the coefficients for the calls that follow.
    void set_rates(const RadialRates& rates);

    /// Finds the factors that fit them to the profile that f will have if it keeps its rate of
    /// growth for `span_s`.
    void fit(const ShellArrays& f, const ShellArrays& rate, double span_s);
    /// Multiplies them by the last such factors, if there are any.
    void apply_fit();

    /// Adds what precipitates in a second to the shells' `rates`.
    [[nodiscard]] Sweep solve(const RadialStage& stage, std::span<Ledger> rates) const;

    /// Damps the stiff part of a defect, as a solve over `span_s` would.
    void damp(double span_s, const ShellArrays& defect) const;

    /// See RadialTransport::exchanges.
    void exchanges(const ShellArrays& f, std::vector<Exchange>& out) const;

  private:
    struct Work;

    /// The part of a shell's row of nodes that the bundle holds.
    struct Strip {
        int shell;
        int row;
        int first_node;
        int first_lane;
        int count;
        /// The first lane's column on the shell's mesh.
        int first_column;
    };
    /// A line, and the places in the arrays of its first and its last cell.
    struct Member {
        const RadialLine* line;
        int first;
        int last;
    };

    /// The calling thread's arrays, with room for this bundle.
    [[nodiscard]] Work& work_space() const;
    [[nodiscard]] lanes::Extent extent() const {
        return {width_, static_cast<int>(capacity_.size())};
    }
    [[nodiscard]] const double* sink() const { return has_sink_ ? sink_.data() : nullptr; }
    void gather(const ShellArrays& from, fv::Array& x) const;
    void scatter(const fv::Array& x, const ShellArrays& to) const;
    /// Sets the values beyond both ends of each line, at a share of the step.
    void set_ends(double share, fv::Array& x) const;
    void scale_reach(const Radial& radial, const std::deque<Shell>& shells,
                     const RadialLines& lines);
    void open_cell(int k, Opening opening);
    [[nodiscard]] Gains credit(const fv::Array& g, std::span<Ledger> rates) const;

    const BoundaryValues* boundary_;
    std::vector<Strip> strips_;
    std::vector<Member> members_;
    /// The arrays have a level of `width_` lanes for each strip, and one more at each end.
    int width_ = 0;
    /// ΔL/L², and zero outside the lines.
    fv::Array capacity_;
    /// One over the distance to the next level, and zero where nothing crosses.
    fv::Array reach_;
    /// That times each term's particle scale. Times its conductivity, it is the term's link.
    std::vector<fv::Array> term_reach_;
    /// 1/τ beyond the last closed shell.
    fv::Array escape_rate_;
    /// The conductance to the next level, and capacity/τ.
    fv::Array link_;
    fv::Array sink_;
    fv::Array fit_;
    bool has_sink_ = false;
    /// The links that the last closed shell cuts.
    std::vector<int> cut_;
};

} // namespace beltsim::engine
