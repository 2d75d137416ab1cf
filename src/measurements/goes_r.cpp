// NOAA NCEI's averages of GOES-R MPS-HI: five telescopes, each with its own energies.

#include "core/error.hpp"
#include "io/text/strings.hpp"
#include "measurements/measurement_formats.hpp"
#include "measurements/units.hpp"

#include <fmt/core.h>

#include <cmath>
#include <numeric>

namespace beltsim::measurements {
namespace {

/// The differential or the integral channels.
struct GoesProduct {
    const char* flux;
    const char* energy;
    /// What the names of its counts of samples start with.
    const char* prefix;
    bool integral;
};

constexpr std::array goes_products{
    GoesProduct{"AvgDiffElectronFlux", "DiffElectronEffectiveEnergy", "DiffElectron", false},
    GoesProduct{"AvgIntElectronFlux", "IntElectronEffectiveEnergy", "Int", true}};

/// The telescopes look 35°, −35°, 70°, 0° and −70° from the zenith towards the field, which points
/// about north. Each counts for the share of all directions whose pitch angle is nearest its own.
constexpr std::array telescope_shares{0.246, 0.246, 0.1035, 0.301, 0.1035};

class GoesReader {
  public:
    GoesReader(const netcdf::File& file, const GoesProduct& product, std::size_t times,
               text::Usage& usage)
        : file_(file), product_(product), usage_(usage), times_(times),
          shape_(file.shape(product.flux)) {
        if (shape_.size() != (product.integral ? 2 : 3) || shape_[0] != times || shape_[1] == 0) {
            fail(product.flux, "does not have the dimensions of time, telescope and channel.");
        }
        telescopes_ = shape_[1];
        channels_ = product.integral ? 1 : shape_[2];
        flux_ = file.read(product.flux);
        text::blank_fills(flux_, file.fills(product.flux, {}));
        error_ = read_alike(product.flux + std::string("Uncert"), "the error of the flux");
        read_energies();
        apply_flags();
    }

    void add_channels(MeasuredTable& result) {
        const std::string unit_text = file_.text(product_.flux, "units").value_or("");
        const auto stated = text::flux_unit(unit_text);
        if (!stated) {
            fail(product_.flux,
                 fmt::format("has the unit {}, which is not one of flux.", text::quote(unit_text)));
        }
        for (std::size_t k = 0; k < channels_; ++k) {
            Channel channel = mean_of_telescopes(k);
            try {
                convert_flux(
                    channel, settle_unit(channel, stated, Use::boundary),
                    [](std::size_t, const std::string& message) { throw InputError(message); });
            } catch (const InputError& error) {
                fail(product_.flux, error.what());
            }
            usage_.use(product_.flux,
                       flux_role(channel, *stated, unit_text) + ", averaged over the telescopes");
            result.channels.push_back(std::move(channel));
        }
    }

  private:
    [[noreturn]] void fail(const std::string& variable, std::string_view message) const {
        throw InputError(fmt::format("{}: {}: {}", file_.name(), variable, message));
    }

    /// A variable of the flux's shape; NaN where the file lacks it.
    std::vector<double> read_alike(const std::string& variable, const std::string& role) {
        if (!file_.has(variable)) {
            std::vector<double> none(flux_.size(), not_given);
            return none;
        }
        if (file_.shape(variable) != shape_) {
            fail(variable, "does not have the shape of the flux.");
        }
        usage_.use(variable, role);
        return file_.read(variable);
    }

    void read_energies() {
        const std::string unit = file_.text(product_.energy, "units").value_or("");
        const auto factor = text::unit_factor(unit, "MeV");
        energy_mev_ = file_.read(product_.energy);
        if (!factor || energy_mev_.size() != telescopes_ * channels_) {
            fail(product_.energy,
                 "needs a unit of energy, and a value for each telescope and channel.");
        }
        convert(energy_mev_, *factor, quantity::energy,
                [&](std::size_t, const std::string& message) { fail(product_.energy, message); });
        usage_.use(product_.energy, quantity::energy.role_in(unit));
    }

    /// Each flag counts the 1 s samples of an average that raised it. That for a large error is
    /// raised by most samples of a weak flux, whose average may still be well known.
    void apply_flags() {
        const std::string prefix = product_.prefix;
        const auto valid = read_alike(prefix + "ValidL1bSamplesInAvg", "quality flags");
        const auto dead_time = read_alike(prefix + "DQFdtcSum", "quality flags");
        const auto contaminated = read_alike(prefix + "DQFoobSum", "quality flags");
        const auto uncertain = read_alike(prefix + "DQFerrSum", "quality flags");
        std::size_t flagged = 0;
        for (std::size_t i = 0; i < flux_.size(); ++i) {
            const double half = valid[i] / 2;
            if (!std::isnan(flux_[i]) &&
                (valid[i] == 0 || dead_time[i] > half || contaminated[i] > half ||
                 (uncertain[i] > half && error_[i] > flux_[i]))) {
                flux_[i] = not_given;
                ++flagged;
            }
        }
        if (flagged > 0) {
            usage_.remark(fmt::format("quality flags rule out {} of the {} values of {}.", flagged,
                                      flux_.size(), product_.flux));
        }
    }

    /// What a telescope's flux is multiplied by to hold at `energy_mev`: the power law through its
    /// next channel on that side, or else on the other.
    [[nodiscard]] double shift(std::size_t time, std::size_t telescope, std::size_t k,
                               double energy_mev) const {
        const double* energies = &energy_mev_[telescope * channels_];
        const double* flux = &flux_[(time * telescopes_ + telescope) * channels_];
        const bool above = energy_mev > energies[k];
        for (const std::size_t other : {above ? k + 1 : k - 1, above ? k - 1 : k + 1}) {
            if (other < channels_ && flux[other] > 0 && flux[k] > 0 && energies[other] > 0 &&
                energies[other] != energies[k]) {
                return std::pow(flux[other] / flux[k], std::log(energy_mev / energies[k]) /
                                                           std::log(energies[other] / energies[k]));
            }
        }
        return 1;
    }

    /// At the geometric mean of the telescopes' energies, where most of them have a value.
    [[nodiscard]] Channel mean_of_telescopes(std::size_t k) const {
        double log_sum = 0;
        int known = 0;
        for (std::size_t telescope = 0; telescope < telescopes_; ++telescope) {
            if (const double energy = energy_mev_[telescope * channels_ + k]; energy > 0) {
                log_sum += std::log(energy);
                ++known;
            }
        }
        // To five digits, so that the files of all days agree.
        const double mean_mev = std::stod(fmt::format("{:.5g}", std::exp(log_sum / known)));
        Channel channel{.name = fmt::format("{} {}", product_.flux, k + 1),
                        .integral = product_.integral,
                        .energy_mev = {{mean_mev}}};
        for (std::size_t time = 0; time < times_; ++time) {
            double flux = 0;
            double error = 0;
            double shares = 0;
            std::size_t count = 0;
            for (std::size_t telescope = 0; telescope < telescopes_; ++telescope) {
                const std::size_t i = (time * telescopes_ + telescope) * channels_ + k;
                if (flux_[i] >= 0 && energy_mev_[telescope * channels_ + k] > 0) {
                    const double share =
                        telescopes_ == telescope_shares.size() ? telescope_shares[telescope] : 1;
                    const double factor = share * shift(time, telescope, k, mean_mev);
                    shares += share;
                    flux += factor * flux_[i];
                    error += factor * error_[i]; // partly systematic, so it does not average out
                    ++count;
                }
            }
            const double weight = 2 * count > telescopes_ ? 1 / shares : not_given;
            channel.flux.values.push_back(flux * weight);
            channel.error.values.push_back(error * weight);
        }
        return channel;
    }

    const netcdf::File& file_;
    GoesProduct product_;
    text::Usage& usage_;
    std::size_t times_;
    netcdf::Shape shape_;
    std::size_t telescopes_ = 0;
    std::size_t channels_ = 0;
    /// By time, telescope and channel.
    std::vector<double> flux_;
    std::vector<double> error_;
    /// By telescope and channel.
    std::vector<double> energy_mev_;
};

} // namespace

bool is_goes_r(const netcdf::File& file) {
    return file.has(goes_products[0].flux) || file.has(goes_products[1].flux);
}

MeasuredTable read_goes_r(const netcdf::File& file, Notes& notes) {
    const std::string time = file.has("L2_SciData_TimeStamp") ? "L2_SciData_TimeStamp" : "time";
    MeasuredTable result{file.name(), "goes-r", true, read_times(file, time)};
    text::Usage usage(file.name(), file.variables());
    usage.use(time, "the time");
    result.longitude_deg = {{goes_longitude_deg(file.text("", "orbital_slot").value_or(""))}};
    for (const GoesProduct& product : goes_products) {
        if (file.has(product.flux)) {
            GoesReader(file, product, result.time_s.size(), usage).add_channels(result);
        }
    }
    std::ranges::copy(usage.notes(), std::back_inserter(notes));
    return result;
}

} // namespace beltsim::measurements
