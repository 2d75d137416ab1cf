#include "output/hdf5_file.hpp"

#include "io/netcdf/locking.hpp"
#include "io/netcdf/silence.hpp"
#include "output/hdf5_driver.hpp"

#include <algorithm>
#include <numeric>

namespace beltsim::output {
namespace {

using Extent = std::vector<hsize_t>;

/// An identifier of any kind that is released with its scope.
class ScopedId {
  public:
    explicit ScopedId(hid_t id) : id_(id) {}
    ScopedId(const ScopedId&) = delete;
    ScopedId& operator=(const ScopedId&) = delete;
    ~ScopedId() { H5Idec_ref(id_); }
    operator hid_t() const { return id_; } // NOLINT(google-explicit-constructor)

  private:
    hid_t id_;
};

/// Chunks are filled once and in order. The usual caches would keep them and their index for
/// nothing, and grow by tens of megabytes in a long run.
herr_t use_small_caches(hid_t access) {
    H5AC_cache_config_t index{.version = H5AC__CURR_CACHE_CONFIG_VERSION};
    if (H5Pget_mdc_config(access, &index) < 0) {
        return -1;
    }
    index.set_initial_size = true;
    index.initial_size = index.min_size = index.max_size = 1 << 17;
    return std::min(H5Pset_mdc_config(access, &index), H5Pset_cache(access, 0, 101, 1 << 16, 1));
}

} // namespace

template <class Status> Status Hdf5File::checked(Status status) const {
    netcdf::silence_hdf5();
    staged_.check();
    if (status < 0) {
        throw DamagedError(staged_.path().string() +
                           ": HDF5 cannot read or extend it. The file may be damaged.");
    }
    return status;
}

Hdf5File::Hdf5File(StagedFile staged) : staged_(std::move(staged)) {
    // This may be the library's first call, and it reads its setting only then.
    const netcdf::WithoutHdf5Locks unlocked;
    netcdf::silence_hdf5();
    const ScopedId access(checked(H5Pcreate(H5P_FILE_ACCESS)));
    checked(use_staged_file(access, staged_));
    // What is added must stay within the format that every netCDF-4 library reads.
    checked(H5Pset_libver_bounds(access, H5F_LIBVER_V18, H5F_LIBVER_LATEST));
    checked(use_small_caches(access));
    id_ = checked(H5Fopen(staged_.path().c_str(), H5F_ACC_RDWR, access));
}

Hdf5File::~Hdf5File() {
    staged_.abandon();
    H5Fclose(id_);
}

hid_t Hdf5File::dataset(const std::string& variable) {
    const auto found = datasets_.find(variable);
    if (found != datasets_.end()) {
        return found->second;
    }
    return datasets_[variable] = checked(H5Dopen2(id_, variable.c_str(), H5P_DEFAULT));
}

std::size_t Hdf5File::objects() const {
    H5G_info_t root{};
    checked(H5Gget_info(id_, &root));
    return root.nlinks;
}

bool Hdf5File::has(const std::string& variable) const {
    return checked(H5Lexists(id_, variable.c_str(), H5P_DEFAULT)) > 0;
}

bool Hdf5File::stores(const netcdf::Variable& variable) {
    if (!has(variable.name)) {
        return false;
    }
    const hid_t data = dataset(variable.name);
    const ScopedId creation(checked(H5Dget_create_plist(data)));
    const ScopedId type(checked(H5Dget_type(data)));
    const ScopedId space(checked(H5Dget_space(data)));
    const int rank = static_cast<int>(variable.chunks.size());
    Extent chunks(rank);
    Extent most(rank);
    if (H5Sget_simple_extent_ndims(space) != rank ||
        H5Pget_chunk(creation, rank, chunks.data()) != rank) {
        return false;
    }
    checked(H5Sget_simple_extent_dims(space, nullptr, most.data()));
    std::vector<H5Z_filter_t> filters(checked(H5Pget_nfilters(creation)));
    for (unsigned i = 0; i < filters.size(); ++i) {
        filters[i] = H5Pget_filter2(creation, i, nullptr, nullptr, nullptr, 0, nullptr, nullptr);
    }
    return most.front() == H5S_UNLIMITED && std::ranges::equal(chunks, variable.chunks) &&
           (variable.deflate > 0 ? filters == std::vector{H5Z_FILTER_SHUFFLE, H5Z_FILTER_DEFLATE}
                                 : filters.empty()) &&
           (variable.type != netcdf::Type::float64 || H5Tequal(type, H5T_NATIVE_DOUBLE) > 0);
}

netcdf::Shape Hdf5File::shape(const std::string& variable) {
    const ScopedId space(checked(H5Dget_space(dataset(variable))));
    Extent extent(checked(H5Sget_simple_extent_ndims(space)));
    checked(H5Sget_simple_extent_dims(space, extent.data(), nullptr));
    return {extent.begin(), extent.end()};
}

double Hdf5File::read(const std::string& variable, std::size_t index) {
    const ScopedId space(checked(H5Dget_space(dataset(variable))));
    checked(H5Sget_simple_extent_ndims(space) == 1 ? 0 : -1);
    const hsize_t place = index;
    checked(H5Sselect_elements(space, H5S_SELECT_SET, 1, &place));
    const ScopedId one(checked(H5Screate(H5S_SCALAR)));
    double value = 0;
    checked(H5Dread(dataset(variable), H5T_NATIVE_DOUBLE, one, space, H5P_DEFAULT, &value));
    return value;
}

void Hdf5File::set_rows(const std::string& variable, std::size_t rows) {
    const netcdf::Shape now = shape(variable);
    Extent extent(now.begin(), now.end());
    if (std::exchange(extent.at(0), rows) != rows) {
        checked(H5Dset_extent(dataset(variable), extent.data()));
    }
}

void Hdf5File::write_rows(const std::string& variable, std::size_t first,
                          std::span<const double> values) {
    const netcdf::Shape now = shape(variable);
    Extent count(now.begin(), now.end());
    Extent start(count.size());
    const hsize_t total = values.size();
    count.at(0) =
        total / std::accumulate(count.begin() + 1, count.end(), hsize_t{1}, std::multiplies());
    start[0] = first;
    set_rows(variable, first + count[0]);
    const ScopedId space(checked(H5Dget_space(dataset(variable))));
    checked(
        H5Sselect_hyperslab(space, H5S_SELECT_SET, start.data(), nullptr, count.data(), nullptr));
    const ScopedId memory(
        checked(H5Screate_simple(static_cast<int>(count.size()), count.data(), nullptr)));
    checked(
        H5Dwrite(dataset(variable), H5T_NATIVE_DOUBLE, memory, space, H5P_DEFAULT, values.data()));
}

void Hdf5File::write_scalar(const std::string& variable, double value) {
    checked(shape(variable).empty() ? 0 : -1);
    checked(H5Dwrite(dataset(variable), H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, &value));
}

void Hdf5File::write_chunk(const std::string& variable, const netcdf::Shape& start,
                           std::span<const std::byte> bytes) {
    const Extent offset(start.begin(), start.end());
    checked(H5Dwrite_chunk(dataset(variable), H5P_DEFAULT, 0, offset.data(), bytes.size(),
                           bytes.data()));
}

void Hdf5File::copy_chunk(Hdf5File& from, const std::string& variable, const netcdf::Shape& start) {
    const Extent offset(start.begin(), start.end());
    const hid_t source = from.dataset(variable);
    hsize_t size = 0;
    from.checked(H5Dget_chunk_storage_size(source, offset.data(), &size));
    std::vector<std::byte> bytes(size);
    std::uint32_t filters = 0;
    from.checked(H5Dread_chunk(source, H5P_DEFAULT, offset.data(), &filters, bytes.data()));
    checked(H5Dwrite_chunk(dataset(variable), H5P_DEFAULT, filters, offset.data(), bytes.size(),
                           bytes.data()));
}

std::optional<std::string> Hdf5File::text(const std::string& attribute) const {
    if (checked(H5Aexists(id_, attribute.c_str())) == 0) {
        return std::nullopt;
    }
    const ScopedId stored(checked(H5Aopen(id_, attribute.c_str(), H5P_DEFAULT)));
    const ScopedId type(checked(H5Aget_type(stored)));
    std::string value;
    if (H5Tget_class(type) == H5T_STRING && H5Tis_variable_str(type) == 0) {
        value.resize(H5Aget_storage_size(stored));
        checked(H5Aread(stored, type, value.data()));
    }
    return value;
}

void Hdf5File::set_text(const std::string& attribute, const std::string& value) {
    const std::optional<std::string> before = text(attribute);
    if (before == value) {
        return;
    }
    if (before) {
        checked(H5Adelete(id_, attribute.c_str()));
    }
    if (value.empty()) {
        return;
    }
    const ScopedId type(checked(H5Tcopy(H5T_C_S1)));
    checked(H5Tset_size(type, value.size()));
    const ScopedId one(checked(H5Screate(H5S_SCALAR)));
    const ScopedId stored(
        checked(H5Acreate2(id_, attribute.c_str(), type, one, H5P_DEFAULT, H5P_DEFAULT)));
    checked(H5Awrite(stored, type, value.data()));
}

bool Hdf5File::is_worn_out() const {
    H5A_info_t newest{};
    const herr_t status =
        H5Aget_info_by_idx(id_, ".", H5_INDEX_CRT_ORDER, H5_ITER_DEC, 0, &newest, H5P_DEFAULT);
    staged_.check();
    return status < 0 || newest.corder > 60'000;
}

void Hdf5File::commit(const PatchLog& log) {
    checked(H5Fflush(id_, H5F_SCOPE_LOCAL));
    staged_.commit(log);
}

} // namespace beltsim::output
