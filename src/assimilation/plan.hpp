#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <limits>
#include <string_view>
#include <vector>

/// Corrects a simulation with measured flux, and gives its spread. It knows no files.
/// docs/assimilation.md states the method.
namespace beltsim::assimilation {

inline constexpr double unset = std::numeric_limits<double>::quiet_NaN();

/// One measured flux.
struct Observation {
    /// The analysis that takes it, which is at `cycle` times Settings::every_s.
    long cycle = 0;
    double time_s = 0;
    int source = 0;
    bool integral = false;
    /// For a source with a view: whether it is a mean over local time.
    bool is_daily = false;
    /// For integral flux, the threshold.
    double energy_mev = 0;
    /// Unset on a lone shell, or at geostationary orbit.
    double l_star = unset;
    /// Equatorial, up to 90. Unset for a mean over directions.
    double pitch_angle_deg = unset;
    /// For such a mean: the field at the satellite over that on the equator.
    double b_over_beq = 1;
    /// ln of the flux per steradian, and its standard deviation.
    double log_flux = 0;
    double error = 0;
    /// For a source with a view: the satellite's, to the east.
    double longitude_deg = unset;
    /// For a view that maps it: GEO [R_E].
    std::array<double, 3> position_re{};
};

/// A part of what an instrument looks at, as its image in the dipole.
struct Direction {
    double weight = 1;
    double l_star = 0;
    double pitch_angle_deg = 0;
    /// The image's momentum over the real particle's.
    double momentum_ratio = 1;
};

/// The directions of an observation from an orbit that a field model maps.
using View = std::function<std::vector<Direction>(const Observation&)>;

/// The standard deviation of an error in ln f, and the time in which it is forgotten.
struct ErrorProcess {
    double size = 0;
    double memory_s = 1;
};

/// Over these distances a correlation falls to 0.21, and over twice them to zero.
struct Reach {
    double l_star = 1;
    double log_energy = 1;
};

struct Settings {
    double every_s = 0;
    /// Zero, or at least `least_members`.
    int members = 0;
    std::uint64_t seed = 0;
    /// In standard deviations of the expected misfit.
    double outlier_limit = 0;
    Reach reach;
    /// What the state is wrong by, beyond what the members show.
    ErrorProcess passing;
    /// What the model is wrong by for weeks.
    ErrorProcess lasting;
    /// Of the logarithm of each learnt factor.
    ErrorProcess factors;
};
inline constexpr int least_members = 8;

/// What the members differ in. The first `learnt_factors` are also estimated.
enum class Factor : std::size_t {
    radial_diffusion,
    inner_waves,
    outer_waves,
    low_energy,
    outer_l,
    last_closed_shell,
};
inline constexpr std::array<std::string_view, 6> factor_names{
    "radial_diffusion", "inner_waves", "outer_waves", "low_energy", "outer_l", "last_closed_shell"};
inline constexpr int learnt_factors = 4;

/// All that a Filter needs beside the model.
struct Plan {
    Settings settings;
    /// One for each source. It is empty where the observations give their own places.
    std::vector<View> views;
    /// In rising time.
    std::vector<Observation> observations;
    /// For each term of the diffusion tensor, one of the two factors on waves.
    std::vector<Factor> wave_factors;
    /// Where the outer side follows measurements of its own: the L* from which it holds the shells.
    double held_from_l = unset;
};

} // namespace beltsim::assimilation
