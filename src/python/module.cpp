#include "python/module.hpp"

#include "core/error.hpp"

#include <spdlog/sinks/stdout_sinks.h>
#include <spdlog/spdlog.h>

#include <cstring>

namespace beltsim::python {
namespace {

std::vector<void (*)(nb::module_&)>& registered_bindings() {
    static std::vector<void (*)(nb::module_&)> all;
    return all;
}

void translate_error(const std::exception_ptr& thrown, void* /*payload*/) {
    try {
        std::rethrow_exception(thrown);
    } catch (const InputError& error) {
        // A message may hold a file's name, which need not be UTF-8.
        const auto size = static_cast<Py_ssize_t>(std::strlen(error.what()));
        const nb::object message = nb::steal(PyUnicode_DecodeUTF8(error.what(), size, "replace"));
        const nb::object type = nb::module_::import_("beltsim.errors").attr("InputError");
        PyErr_SetObject(type.ptr(), message.attr("replace")("\n       ", "\n").ptr());
    }
}

} // namespace

Bindings::Bindings(void (*add)(nb::module_&)) noexcept { registered_bindings().push_back(add); }

Array to_array(std::vector<double> values) {
    auto owned = std::make_unique<std::vector<double>>(std::move(values));
    const nb::capsule owner(owned.get(), [](void* vector) noexcept {
        const std::unique_ptr<std::vector<double>> freed(static_cast<std::vector<double>*>(vector));
    });
    std::vector<double>* kept = owned.release();
    return {kept->data(), {kept->size()}, owner};
}

} // namespace beltsim::python

NB_MODULE(_core, module) {
    module.doc() = "The program's own code. It is no public interface.";
    // A table that Python has cached may outlive the module, which is no fault to tell a user of.
    nanobind::set_leak_warnings(false);
    spdlog::set_default_logger(spdlog::stderr_logger_mt("beltsim"));
    spdlog::set_pattern("%l: %v");
    nanobind::register_exception_translator(beltsim::python::translate_error);
    for (const auto add : beltsim::python::registered_bindings()) {
        add(module);
    }
}
