#include "config/run/assimilate/assimilate.hpp"
#include "config/run/spec/run_spec.hpp"

namespace beltsim::config {
namespace {

json::Key error_process(const std::string& name, const char* size, const char* memory,
                        const std::string& description) {
    using namespace json;
    return defaulted(name,
                     object({defaulted("size", number({.min = 0, .max = 5}), size,
                                       "The standard deviation of its logarithm."),
                             defaulted("memory", span_spec(), memory,
                                       "The time in which what is known of it falls by e.")}),
                     "{}", description);
}

} // namespace

json::Spec sources_spec() {
    using namespace json;
    return list(
        object({required("file", any_of({path(), list(path(), 1, 10'000)}),
                         "One satellite's measured flux, in one file or several."),
                optional("name", json::text(), "Its label; by default the first file's name."),
                defaulted("error", number({.min = 0.01, .max = 10}), "0.2",
                          "The standard deviation of ln(flux), beside any that the file gives."),
                optional("longitude", quantity(angle_deg(), {.min = -180, .max = 360}),
                         "To the east, for a geostationary satellite, which then needs no L*.")}),
        0, 100);
}

json::Spec filter_spec() {
    using namespace json;
    const Spec distance = number({.min = 0.1, .max = 100});
    return object(
        {defaulted("every", quantity(time_s(), {.min = 1, .max = 1e9}), R"("3 h")",
                   "The time between analyses."),
         defaulted("members", integer(0, 200), "0",
                   "The size of the ensemble. With 0 the filter has its smooth errors alone."),
         defaulted("seed", integer(0, 2'000'000'000), "1", "Of the members' random numbers."),
         defaulted("outlier_limit", number({.min = 1, .max = 1e6}), "5",
                   "In standard deviations of the expected misfit."),
         defaulted(
             "reach",
             object({defaulted("l_star", distance, "0.7", "In L*, at L* = 4.5. It goes as L*."),
                     defaulted("log_energy", distance, "1.7", "In ln E.")}),
             "{}", "How far a measurement's weight takes to fall to a fifth."),
         error_process("passing_error", "0.8", R"("2 d")",
                       "What the state is wrong by, beyond what the members show."),
         error_process("lasting_error", "0.8", R"("30 d")",
                       "What the model is wrong by for weeks."),
         error_process("factors", "0.6", R"("60 d")",
                       "The learnt factors on wave power, D_LL and the low-energy boundary.")});
}

} // namespace beltsim::config
