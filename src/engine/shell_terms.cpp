#include "engine/shell_terms.hpp"

#include "fv/single/solver.hpp"

#include <algorithm>

namespace beltsim::engine {
namespace {

/// G D in (ξ, η), from D in (y, E).
fv::Tensor weighted_tensor(const physics::Tensor& d, const Place& at) {
    const double xi_by_y = 1 / at.y_by_xi;
    const double eta_by_e = 1 / at.energy_by_eta;
    const double eta_by_y = -at.energy_by_xi * eta_by_e * xi_by_y;
    const double towards_y = d.yy * eta_by_y + d.ye * eta_by_e;
    const double towards_e = d.ye * eta_by_y + d.ee * eta_by_e;
    const double g = at.jacobian();
    // Rounding can take a tensor of rank one just below zero.
    return {g * d.yy * xi_by_y * xi_by_y, g * xi_by_y * towards_y,
            g * std::max(0.0, eta_by_y * towards_y + eta_by_e * towards_e)};
}

void add_scaled(const std::vector<fv::Tensor>& term, double scale, std::vector<fv::Tensor>& sum) {
    for (std::size_t k = 0; k < term.size(); ++k) {
        sum[k] = {sum[k].xx + scale * term[k].xx, sum[k].xy + scale * term[k].xy,
                  sum[k].yy + scale * term[k].yy};
    }
}

} // namespace

ShellTerms::ShellTerms(const Model& model, ShellLayout& layout)
    : model_(model), layout_(layout), terms_(model.diffusion.size()), scales_(terms_.size(), 1),
      boundary_(std::vector{layout.l_star}), source_shapes_(model.sources.size()) {
    for (int k = 0; k < layout.mesh.shape().size(); ++k) {
        if (layout.mesh.node(k).kind == fv::NodeKind::fixed) {
            const Site& site = layout.sites[k];
            boundary_.add(site.side, {site.y, site.energy_mev, layout.l_star});
            fixed_nodes_.push_back(k);
        }
    }
}

void ShellTerms::sample_ahead(const Interval& step) {
    if (model_.fluxes != Fluxes::cells &&
        fv::single::Solver::suits(layout_.mesh.shape(), model_.solver)) {
        single_.emplace(layout_.mesh, terms_.size());
    }
    sample_tensors(step, true);
}

double ShellTerms::sampled_share() const {
    return model_.stepping.method == TimeMethod::backward_euler ? 1 : 0.5;
}

void ShellTerms::sample(const Interval& step) {
    const double share = sampled_share();
    sample_tensors(step, false);
    for (std::size_t n = 0; n < terms_.size(); ++n) {
        if (const Field& scale = model_.diffusion[n].scale) {
            terms_[n].scale = step.staged(scale, {0, 0, layout_.l_star}, share);
        }
    }
    enter_stage(0);
    loss_freshness_.renew(model_.loss_rate, step, share,
                          [&] { sample_cells(model_.loss_rate, step, loss_rate_); });
    sample_sources(step);
    boundary_.sample(model_, step);
}

void ShellTerms::sample_sources(const Interval& step) {
    if (model_.sources.empty()) {
        return;
    }
    const double share = sampled_share();
    source_.assign(layout_.sites.size(), 0);
    for (std::size_t n = 0; n < source_shapes_.size(); ++n) {
        const ParticleSource& source = model_.sources[n];
        const double scale =
            source.scale ? step.value(source.scale, {0, 0, layout_.l_star}, share) : 1;
        SourceShape& shape = source_shapes_[n];
        shape.freshness.renew(source.psd, step, share,
                              [&] { sample_cells(source.psd, step, shape.psd); });
        for (std::size_t k = 0; k < source_.size(); ++k) {
            source_[k] += scale * shape.psd[k];
        }
    }
    largest_source_ = std::ranges::max(source_);
}

void ShellTerms::enter_stage(double share) {
    for (std::size_t n = 0; n < terms_.size(); ++n) {
        const double scale = terms_[n].scale.at(share);
        fluxes_are_stale_ = fluxes_are_stale_ || scale != scales_[n];
        scales_[n] = scale;
    }
}

std::vector<ShellTerms::Probe> ShellTerms::find_probes() {
    const fv::Mesh& mesh = layout_.mesh;
    const int up = mesh.shape().stride();
    const auto is_wall = [&](int node) { return mesh.node(node).kind == fv::NodeKind::wall; };
    const auto between = [&](int k, int offset) {
        const fv::Node& a = mesh.node(k);
        const fv::Node& b = mesh.node(k + offset);
        const double row = mesh.is_unknown(k) ? a.y : b.y;
        Place at = layout_.chart.place(0.5 * (a.x + b.x), offset == 1 ? row : 0.5 * (a.y + b.y));
        // On a sheared grid a zero-flux energy side is a staircase. The flux along it follows from
        // its true normal, which is that of the grid without the shear.
        if (offset == 1 &&
            (is_wall(k + up) || is_wall(k + 1 + up) || is_wall(k - up) || is_wall(k + 1 - up))) {
            at.energy_by_xi = 0;
        }
        return Probe{k, offset == up, at};
    };
    const bool on_cells = model_.fluxes == Fluxes::cells;
    std::vector<Probe> probes;
    probes.reserve(2 * mesh.shape().size());
    for (int k = 0; k + up < mesh.shape().size(); ++k) {
        for (const int offset : {0, 1, up}) {
            if (offset == 0 ? on_cells && mesh.is_unknown(k)
                            : !on_cells && fv::is_open(mesh, k, offset)) {
                probes.push_back(between(k, offset));
            }
        }
    }
    return probes;
}

void ShellTerms::sample_tensors(const Interval& step, bool thread_safe_only) {
    const std::vector<double>& energies = model_.energy.edges_mev;
    const double share = sampled_share();
    std::vector<Probe> probes;
    for (std::size_t n = 0; n < terms_.size(); ++n) {
        const Function<physics::Tensor>& tensor = model_.diffusion[n].tensor;
        if (thread_safe_only && !tensor.is_thread_safe) {
            continue;
        }
        Tensors& out = terms_[n].tensors;
        terms_[n].freshness.renew(tensor, step, share, [&] {
            fluxes_are_stale_ = true;
            if (probes.empty()) {
                probes = find_probes();
            }
            out.x.resize(layout_.sites.size());
            out.y.resize(model_.fluxes == Fluxes::cells ? 0 : layout_.sites.size());
            for (const auto& [node, in_y, at] : probes) {
                const double energy = std::clamp(at.energy_mev, energies.front(), energies.back());
                (in_y ? out.y : out.x)[node] =
                    weighted_tensor(step.value(tensor, {at.y, energy, layout_.l_star}, share), at);
            }
            if (single_) {
                single_->set(n, out.x, out.y);
            }
        });
    }
}

void ShellTerms::sample_cells(const Field& field, const Interval& step, fv::Array& out) const {
    out.resize(layout_.sites.size());
    for (int k = 0; k < std::ssize(out); ++k) {
        if (layout_.mesh.is_unknown(k)) {
            const Site& site = layout_.sites[k];
            out[k] = step.value(field, {site.y, site.energy_mev, layout_.l_star}, sampled_share());
        }
    }
}

void ShellTerms::widen(fv::Bounds& bounds) const {
    boundary_.widen(bounds);
    if (!loss_rate_.empty()) {
        bounds.lower = 0;
    }
}

const fv::Fluxes& ShellTerms::fluxes() {
    if (!fluxes_) {
        fluxes_.emplace(layout_.mesh.shape());
    }
    if (!fluxes_are_stale_ || terms_.empty()) {
        return *fluxes_;
    }
    const bool is_plain = terms_.size() == 1 && scales_.front() == 1;
    if (!is_plain) {
        sum_.x.assign(terms_.front().tensors.x.size(), {});
        sum_.y.assign(terms_.front().tensors.y.size(), {});
        for (std::size_t n = 0; n < terms_.size(); ++n) {
            add_scaled(terms_[n].tensors.x, scales_[n], sum_.x);
            add_scaled(terms_[n].tensors.y, scales_[n], sum_.y);
        }
    }
    const Tensors& total = is_plain ? terms_.front().tensors : sum_;
    if (model_.fluxes == Fluxes::cells) {
        fv::set_cell_fluxes(layout_.mesh, total.x, *fluxes_);
    } else {
        fv::set_face_fluxes(layout_.mesh, total.x, total.y, *fluxes_);
    }
    fluxes_are_stale_ = false;
    return *fluxes_;
}

void ShellTerms::set_fixed_values(double share, fv::Array& f) const {
    for (int number = 0; number < std::ssize(fixed_nodes_); ++number) {
        f[fixed_nodes_[number]] = boundary_.at(number, share);
    }
}

} // namespace beltsim::engine
