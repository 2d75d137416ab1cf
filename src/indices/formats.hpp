#pragma once

#include "drivers/quantities.hpp"
#include "drivers/time_columns.hpp"
#include "indices/indices.hpp"

#include <functional>

/// The readers behind read_indices.
namespace beltsim::indices {

inline constexpr double kp_interval_s = 3 * 3600;
/// In an hourly row of OMNI2, from 0.
inline constexpr std::size_t omni_kp_field = 38;

/// Collects the values of a source as its reader meets them.
class KpCollector {
  public:
    struct Row {
        double start_s = 0;
        /// Zero where only the steps between rows tell.
        double length_s = 0;
        /// As written; empty or a fill value where it is missing.
        std::string_view value;
        bool times_ten = false;
        bool predicted = false;
        /// The number of its line or item.
        int place = 0;
    };

    /// Messages put `place_prefix`, such as "kp.txt: line ", before a row's place.
    explicit KpCollector(std::string place_prefix) : place_prefix_(std::move(place_prefix)) {}
    explicit KpCollector(const text::File& file)
        : place_prefix_(file.name + (file.has_items ? ": item " : ": line ")) {}

    /// Takes the index from a name such as "Hp30". Call it before add().
    void set_index(const text::Heading& heading);
    void set_index(double interval_s);

    /// Refuses a value that is neither on the index's scale nor a fill value.
    void add(const Row& row);

    /// The rows are estimates that start anew with each interval, so only its last one counts.
    void set_running() { running_ = true; }
    /// The fill values that the file declares.
    void set_fills(std::vector<double> fills) { fills_ = std::move(fills); }
    void note(std::string sentence) { notes_.push_back(std::move(sentence)); }

    enum class Empty { refused, allowed };
    /// Sorts the rows, and refuses overlaps that disagree.
    [[nodiscard]] IndexRecord finish(std::string name, const IndexOptions& options,
                                     Empty empty = Empty::refused) &&;

  private:
    [[noreturn]] void fail(int place, std::string_view message) const;
    [[nodiscard]] std::vector<double> starts() const;
    [[nodiscard]] bool is_running() const;
    void keep_last_estimates(const std::string& name);
    void align_with_ut(const std::string& name, double longest_s);

    struct Entry {
        IndexInterval interval;
        int place;
    };
    std::string place_prefix_;
    std::string index_ = "Kp";
    std::vector<Entry> entries_;
    bool running_ = false;
    std::vector<double> fills_;
    std::vector<std::string> notes_;
};

/// The headings under which files give the index.
[[nodiscard]] const text::Names& index_names();
/// Those, and that of the first interval of a day.
[[nodiscard]] text::Names kp_column_names();
/// The headings of a column that tells observations from predictions.
[[nodiscard]] const text::Names& status_names();
/// Whether a value in that column is such as "predicted", "estimated" or "PRD".
[[nodiscard]] bool means_predicted(std::string_view status);

/// An index whose values are plain numbers.
struct IndexColumn {
    const char* key;
    Quantity quantity;
    /// Simplified.
    std::string_view headings;
};

// A Dst of −99, an AE of 999 and a speed of 999 are data.
inline constexpr std::array index_columns{
    IndexColumn{"dst", {"Dst", "nT", -2000, 500, 999}, "dst"},
    IndexColumn{"ae", {"AE", "nT", 0, 8000, 9999}, "ae"},
    IndexColumn{"p_dyn",
                {"the dynamic pressure", "nPa", 0, 500, 99},
                "pdyn p psw pd pressure dynamicpressure rampressure"},
    IndexColumn{"bz", {"Bz in GSM", "nT", -300, 300, 99}, "bz"},
    IndexColumn{
        "v_sw", {"the solar wind's speed", "km/s", 100, 4000, 9999}, "vsw v vp speed velocity"}};

struct IndexRows {
    std::vector<double> starts_s;
    double length_s = 0;
    std::vector<int> lines;
    std::vector<bool> predicted;
};

struct Request {
    IndexOptions options;
    bool kp_alone = false;
};

/// Sorts the values that are there. Each lasts until the next row at the latest.
void add_index(const text::File& file, const IndexRows& rows, const std::vector<double>& values,
               const IndexColumn& column, Indices& result);
void add_kp(KpCollector&& rows, const Request& request, Indices& result);

/// celestrak, gfz, omni2 or wdc, by the first rows of numbers; or empty.
[[nodiscard]] std::string detect_archive_format(const text::File& file);
void read_celestrak(const text::File& file, KpCollector& rows);
void read_gfz(const text::File& file, KpCollector& rows);
void read_wdc(const text::File& file, KpCollector& rows);

using OmniRow = void(int line, double start_s, const std::vector<std::string_view>& fields);
void for_each_omni2_row(const text::File& file, const std::function<OmniRow>& read);

/// daily, swpc-text or omniweb; or empty.
[[nodiscard]] std::string detect_listing(const text::File& file);
void read_daily_listing(const text::File& file, KpCollector& rows);
void read_swpc_forecast(const text::File& file, KpCollector& rows);
/// With a header that names its columns, and with each row on the line where it was.
[[nodiscard]] text::File omniweb_as_csv(const text::File& file);

/// kyoto, omni-minutes or swpc-ace; or empty.
[[nodiscard]] std::string detect_wind_format(const text::File& file);
void read_omni2(const text::File& file, const Request& request, Indices& result);
void read_kyoto_hours(const text::File& file, const Request& request, Indices& result);
[[nodiscard]] text::File omni_minutes_as_csv(const text::File& file);
[[nodiscard]] text::File ace_as_csv(const text::File& file);
/// From the .fmt file of a download.
[[nodiscard]] std::vector<std::string> omniweb_headings(const text::File& format);

/// Whether a heading is that of an index other than Kp.
[[nodiscard]] bool names_index(const text::Heading& heading);
[[nodiscard]] bool has_index_header(const text::File& file);
void read_index_table(text::File file, const Request& request, Indices& result);
/// By the column of status_names(), if there is one.
[[nodiscard]] std::vector<bool> predicted_rows(const text::Delimited& table, text::Usage& usage);
/// Returns whether the table is CelesTrak's.
bool read_kp_table(const text::Delimited& table, const std::vector<double>& starts_s,
                   text::Usage& usage, KpCollector& rows);
/// Rows of a date and a value.
void read_kp_without_header(const text::File& file, KpCollector& rows);

} // namespace beltsim::indices
