#pragma once

#include "io/netcdf/file.hpp"
#include "output/staged_file.hpp"

#include <optional>
#include <stdexcept>

namespace beltsim::output {

/// The disk gave a file's bytes, and HDF5 can make nothing of them.
class DamagedError : public std::runtime_error {
  public:
    using std::runtime_error::runtime_error;
};

/// A netCDF-4 file whose variables grow along their first dimension. It goes to HDF5 itself, as the
/// netCDF library can neither take a compressed chunk nor write to a StagedFile. A failure of the
/// disk is a std::system_error, and any other a DamagedError.
class Hdf5File {
  public:
    explicit Hdf5File(StagedFile staged);
    Hdf5File(const Hdf5File&) = delete;
    Hdf5File& operator=(const Hdf5File&) = delete;
    /// What was not committed is lost.
    ~Hdf5File();

    /// The number of variables, and of dimensions that have none.
    [[nodiscard]] std::size_t objects() const;
    [[nodiscard]] bool has(const std::string& variable) const;
    /// Whether the variable is there, can grow, and has these chunks, type and compression.
    [[nodiscard]] bool stores(const netcdf::Variable& variable);
    [[nodiscard]] netcdf::Shape shape(const std::string& variable);
    /// One value of a variable of one dimension.
    [[nodiscard]] double read(const std::string& variable, std::size_t index);

    void set_rows(const std::string& variable, std::size_t rows);
    /// Writes whole rows from `first` on, and lengthens the variable to hold them.
    void write_rows(const std::string& variable, std::size_t first, std::span<const double> values);
    void write_scalar(const std::string& variable, double value);
    /// Writes a chunk as it is to be stored, within the variable's length.
    void write_chunk(const std::string& variable, const netcdf::Shape& start,
                     std::span<const std::byte> bytes);
    /// Takes a chunk, as it is stored, from a file that stores the variable alike.
    void copy_chunk(Hdf5File& from, const std::string& variable, const netcdf::Shape& start);

    [[nodiscard]] std::optional<std::string> text(const std::string& attribute) const;
    /// Sets a global attribute. An empty text removes it.
    void set_text(const std::string& attribute, const std::string& value);
    /// Whether it has nearly used up the 65535 numbers that HDF5 gives to attributes as they are
    /// made.
    [[nodiscard]] bool is_worn_out() const;

    void commit(const PatchLog& log);

  private:
    template <class Status> Status checked(Status status) const;
    [[nodiscard]] std::int64_t dataset(const std::string& variable);

    StagedFile staged_;
    std::int64_t id_ = -1;
    std::map<std::string, std::int64_t> datasets_;
};

} // namespace beltsim::output
