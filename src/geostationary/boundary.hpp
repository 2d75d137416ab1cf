#pragma once

#include "geostationary/balance.hpp"
#include "geostationary/observations.hpp"
#include "geostationary/orbit.hpp"
#include "geostationary/spectrum.hpp"

#include <functional>
#include <map>

namespace beltsim::geostationary {

/// A function of the indices, and its weight at each energy.
struct Term {
    std::vector<double> weights;
    /// For each piece of time.
    std::vector<double> values;
};

/// The flux at one longitude, as a mean over directions and local time, from the indices alone.
struct EmpiricalModel {
    double longitude_deg = 0;
    std::vector<double> energies_mev;
    /// The flux at each energy before the first piece.
    std::vector<double> start;
    /// The logarithms of Balance's S, λ and a are the sums of these.
    std::vector<Term> supply;
    std::vector<Term> loss;
    std::vector<Term> factor;
    /// ln j goes with the cosine and the sine of local time by the sums of these. Without any, the
    /// field model gives that swing.
    std::vector<Term> swing_cos;
    std::vector<Term> swing_sin;
    double tail = usual_tail;
    Learning learning;
    /// A steady row of hourly means takes hold within about this time. At zero each one resets J.
    double settling_s = 0;
    /// f on the outer side as a function of y, to any scale.
    std::function<double(double)> pitch_angles;
};

/// The outer side of a run over pieces of time. In each it depends on no later observation.
class Boundary {
  public:
    /// What one piece leaves to the next.
    struct State {
        std::vector<Reservoir> reservoirs;
        /// The variance of ln J over that of an hour's measurement.
        double doubt = 0;
    };
    struct Drivers {
        std::vector<double> spans_s;
        std::vector<double> kp;
        /// In the order of their pieces, from `first_piece` on.
        std::vector<Observation> observations;
        /// With a state to start from, the pieces before this one are left out.
        std::size_t first_piece = 0;
        std::optional<State> start;
    };
    struct Analysis {
        std::size_t piece = 0;
        /// What the piece's observations gave, at the model's longitude.
        LogFlux spectrum;
        State after;
    };

    /// `l_star` is the shell on which psd() is asked for.
    Boundary(Orbit orbit, EmpiricalModel model, Drivers drivers, double l_star);

    /// Phase space density [MeV⁻³ s⁻³] such that the satellite would see the piece's spectrum, over
    /// EmpiricalModel::pitch_angles, for an energy from seen_energy_mev.
    [[nodiscard]] double psd(std::size_t piece, double seen_mev) const;
    /// The energy at the satellite that an energy on that shell stands for.
    [[nodiscard]] double seen_energy_mev(std::size_t piece, double energy_mev) const;
    /// The L* from which that holds at fixed invariants.
    [[nodiscard]] double side(std::size_t piece) const { return mapping(piece).side; }
    /// The flux above an energy at the model's longitude [cm⁻² s⁻¹ sr⁻¹].
    [[nodiscard]] double flux_above(std::size_t piece, double energy_mev) const;
    /// The same at another longitude.
    [[nodiscard]] double flux_above(std::size_t piece, double energy_mev,
                                    double longitude_deg) const;
    /// ln of what the model's own swing makes of the flux at one of its energies and a local time.
    [[nodiscard]] double log_swing(std::size_t piece, std::size_t node, double local_time_h) const;
    /// What measurements have made of the supply at the last energy.
    [[nodiscard]] double gain(std::size_t piece) const { return gains_[piece]; }
    /// ln(measured/model), with no regard to the place.
    [[nodiscard]] double misfit(const Observation& seen) const;

    [[nodiscard]] std::span<const double> spectrum(std::size_t piece) const;
    [[nodiscard]] const EmpiricalModel& model() const { return model_; }
    [[nodiscard]] const std::vector<Analysis>& analyses() const { return analyses_; }

  private:
    /// A view, on the boundary's shell and with its shape in pitch angle.
    struct Mapping {
        std::vector<double> weights;
        std::vector<double> log_ratios;
        double mean_log_ratio = 0;
        double side = 0;

        /// ln of the f seen over that at `log_ratio`, where f falls as a power of p.
        [[nodiscard]] double log_response(double steepness, double log_ratio) const;
    };

    [[nodiscard]] Mapping mapping_of(const View& view) const;
    [[nodiscard]] const Mapping& mapping(std::size_t piece) const {
        return mapping(piece, model_.longitude_deg);
    }
    [[nodiscard]] const Mapping& mapping(std::size_t piece, double longitude_deg) const;
    /// What to add to a spectrum to get the one at a place.
    [[nodiscard]] LogFlux offset(std::size_t piece, std::span<const double> spectrum,
                                 double longitude_deg, std::optional<double> local_time_h) const;
    [[nodiscard]] LogFlux analyse(const LogFlux& prior, std::span<const Observation> seen) const;

    Orbit orbit_;
    EmpiricalModel model_;
    Drivers drivers_;
    double l_star_;
    SpectrumShape shape_;
    std::vector<double> spectra_;
    std::vector<double> gains_;
    std::vector<Analysis> analyses_;
    /// These are filled as they are asked for.
    mutable std::map<std::pair<double, double>, Mapping> mappings_;
    struct Mapped {
        LogFlux spectrum;
        double momentum_scale = 0;
    };
    [[nodiscard]] const Mapped& mapped(std::size_t piece) const;
    mutable std::vector<Mapped> mapped_;
};

} // namespace beltsim::geostationary
