#pragma once

#include "indices/record.hpp"

#include <array>
#include <map>

namespace beltsim::indices {

/// Kp, Dst [nT], AE [nT], the solar wind's dynamic pressure [nPa], its Bz in GSM [nT] and its
/// speed [km/s], by the names that formulas use.
inline constexpr std::array<std::string_view, 6> index_keys{"kp",    "dst", "ae",
                                                            "p_dyn", "bz",  "v_sw"};

/// What one file gives.
struct Indices {
    /// What messages call the file.
    std::string name;
    /// As IndexRecord::format.
    std::string format;
    /// "Kp", "Hp30" or "Hp60".
    std::string kp_index = "Kp";
    /// By index_keys, for those that have a value: in order, without overlaps or fill values.
    std::map<std::string, std::vector<IndexInterval>, std::less<>> values;
    /// For the log: what was used as what, assumed and ignored. Each starts with `name`.
    std::vector<std::string> notes;

    /// values["kp"] as read_kp gives it; without intervals where the file has no Kp.
    [[nodiscard]] IndexRecord kp() const;
};

/// Reads OMNI2, an OMNIWeb listing, a CSV file with a time and any of the indices, or any file
/// that read_kp reads. Of `options`, the format and the interval count; predicted rows are always
/// kept, with their flag. Throws InputError.
[[nodiscard]] Indices read_indices(const std::filesystem::path& path,
                                   const IndexOptions& options = {});
[[nodiscard]] Indices read_indices(const text::File& file, const IndexOptions& options = {});

} // namespace beltsim::indices
