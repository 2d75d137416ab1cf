#pragma once

#include "output/hdf5_file.hpp"
#include "output/layout.hpp"
#include "output/packing.hpp"

#include <memory>

namespace beltsim::output {

/// A netCDF result that is being written. Others see what was added once it is committed.
class Result {
  public:
    /// An empty result, which takes the place of any earlier one at its first commit.
    explicit Result(Description description);
    /// The existing result, as far as `tally` counts it. One that holds more, has other
    /// variables or stores them otherwise is copied into a new file, and each commit replaces it
    /// whole.
    Result(Description description, const Tally& tally);

    void add(Record record);
    void add(const Step& step);
    void commit(Status status, const std::string& message, const PatchLog& log);

    [[nodiscard]] const Tally& tally() const { return tally_; }
    /// Whether the file that was opened is complete, and needs no change.
    [[nodiscard]] bool is_up_to_date() const { return is_up_to_date_; }

  private:
    /// The rows of a variable that the file has, and the values of those that follow.
    struct Progress {
        std::size_t rows = 0;
        std::vector<double> waiting;
    };

    void create(bool may_be_patched);
    [[nodiscard]] bool can_extend() const;
    [[nodiscard]] std::map<std::string, std::string> attributes(Status status,
                                                                const std::string& message) const;
    /// Calls visit(growing, progress, rows that the tally counts) for each variable that grows.
    template <class Visit> void for_growing(const Visit& visit);
    void copy_from(Hdf5File& stored);
    void write_if_due(const netcdf::Variable& variable, std::size_t width, Progress& progress);
    void write(const netcdf::Variable& variable, std::size_t width, Progress& progress);

    Description description_;
    Layout layout_;
    Tally tally_;
    std::vector<Progress> records_;
    std::vector<Progress> steps_;
    std::unique_ptr<Hdf5File> file_;
    Compressor compressor_;
    bool is_up_to_date_ = false;
};

/// What a result was found to hold.
struct Holdings {
    /// How many of the tallies, from the first on, count records and steps that it has, as far as
    /// the last of each shows.
    std::size_t tallies = 0;
    std::size_t records = 0;
    /// What is wrong with a file that holds none: "is missing".
    std::string fault = "is not this run's";
};

/// Throws std::system_error where the disk does not tell.
[[nodiscard]] Holdings holdings_of(const std::filesystem::path& path,
                                   const std::vector<Tally>& tallies);

} // namespace beltsim::output
