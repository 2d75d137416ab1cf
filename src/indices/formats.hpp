#pragma once

#include "drivers/time_columns.hpp"
#include "indices/record.hpp"

#include <functional>

/// The readers behind read_kp.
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

    [[nodiscard]] bool is_empty() const { return entries_.empty(); }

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
/// The headings of a column that tells observations from predictions.
[[nodiscard]] const text::Names& status_names();
/// Whether a value in that column is such as "predicted", "estimated" or "PRD".
[[nodiscard]] bool means_predicted(std::string_view status);

/// The format that the options ask for, or else the one that the file has. Any JSON is "swpc", and
/// what is in no other format is "csv".
[[nodiscard]] std::string kp_format_of(const text::File& file, const IndexOptions& options);

/// celestrak, gfz, omni2 or wdc, by the first rows of numbers; or empty.
[[nodiscard]] std::string detect_archive_format(const text::File& file);
void read_celestrak(const text::File& file, KpCollector& rows);
void read_gfz(const text::File& file, KpCollector& rows);
void read_omni2(const text::File& file, KpCollector& rows);
void read_wdc(const text::File& file, KpCollector& rows);

using OmniRow = void(int line, double start_s, const std::vector<std::string_view>& fields);
void for_each_omni2_row(const text::File& file, const std::function<OmniRow>& read);

/// daily, swpc-text or omniweb; or empty.
[[nodiscard]] std::string detect_listing(const text::File& file);
void read_daily_listing(const text::File& file, KpCollector& rows);
void read_swpc_forecast(const text::File& file, KpCollector& rows);
/// With a header that names its columns, and with each row on the line where it was.
[[nodiscard]] text::File omniweb_as_csv(const text::File& file);

[[nodiscard]] bool has_kp_column(const text::Delimited& table);
/// By the column of status_names(), if there is one.
[[nodiscard]] std::vector<bool> predicted_rows(const text::Delimited& table, text::Usage& usage);

/// These return the name of the format that they found.
std::string read_kp_csv(const text::File& file, KpCollector& rows);
std::string read_kp_table(const text::Delimited& table, const std::vector<double>& starts_s,
                          text::Usage& usage, KpCollector& rows);
std::string read_kp_json(const text::File& file, KpCollector& rows);

} // namespace beltsim::indices
