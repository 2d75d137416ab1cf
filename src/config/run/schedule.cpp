#include "config/run/draft.hpp"
#include "config/run/spec/run_spec.hpp"
#include "io/text/utc.hpp"

#include <fmt/core.h>

#include <cmath>

namespace beltsim::config {
namespace {

drivers::Window window_of(const Node& time) {
    drivers::Window window;
    if (time.has("start")) {
        window.start_utc_s = date_of(time["start"]);
    }
    window.duration_s =
        time.has("end") ? since_start(time["end"], window) : time["duration"].number();
    if (window.duration_s <= 0) {
        time["end"].fail(fmt::format("{} is not after time.start, which is {}.", time["end"].text(),
                                     time["start"].text()));
    }
    return window;
}

void require_few_steps(const Node& step, double duration_s) {
    if (duration_s / step.number() > max_fixed_steps) {
        step.fail(fmt::format("{} makes {:.3g} steps, past the limit of {:.0f}. Lengthen it.",
                              step.text(), duration_s / step.number(), max_fixed_steps));
    }
}

void read_stepping(const Node& time, double duration_s, engine::Stepping& stepping) {
    stepping.method = time["method"].is("sdirk2") ? engine::TimeMethod::sdirk2
                                                  : engine::TimeMethod::backward_euler;
    stepping.spans_jumps = time["drivers"].is("mean");
    stepping.tolerance = time["tolerance"].number();
    if (!time["step"].is("auto")) {
        require_few_steps(time["step"], duration_s);
        stepping.step_s = time["step"].number();
    }
    if (time.has("max_step")) {
        require_few_steps(time["max_step"], duration_s);
        stepping.max_step_s = time["max_step"].number();
    }
}

} // namespace

void read_schedule(const Node& root, Draft& draft) {
    RunConfig& run = draft.run;
    run.window = window_of(root["time"]);
    draft.course.sources.name = run.file.string();
    draft.course.sources.window = run.window;
    if (run.window.start_utc_s) {
        draft.meanings["time.start"] = text::format_utc(*run.window.start_utc_s);
    }
    if (root["time"].has("measured_until")) {
        draft.measured_until_s = since_start(root["time"]["measured_until"], run.window);
    }
    read_stepping(root["time"], run.window.duration_s, run.model.stepping);
}

double since_start(const Node& date, const drivers::Window& window) {
    const double utc_s = date_of(date);
    if (!window.start_utc_s) {
        date.fail("a date needs the run's own. Add time.start, such as \"2013-03-16T00:00Z\".");
    }
    return utc_s - *window.start_utc_s;
}

} // namespace beltsim::config
