#include "cli/commands.hpp"
#include "config/run/model_file.hpp"
#include "config/run/spec/run_spec.hpp"
#include "config/run/starter.hpp"
#include "config/waves/wave_file.hpp"
#include "io/text/pending_file.hpp"
#include "run/request.hpp"

#include <CLI/CLI.hpp>

namespace beltsim::cli {
namespace {

void add_configuration(CLI::App& command, run::Request& request) {
    command
        .add_option("CONFIG", request.configuration,
                    "A run configuration in JSON, or the name of a shipped one")
        ->required();
    command
        .add_option("--set", request.overrides,
                    "Give a key, such as grid.energy.cells, another value; null removes it")
        ->type_name("KEY=VALUE")
        ->allow_extra_args(false);
}

} // namespace

void add_run(CLI::App& app) {
    const auto request = std::make_shared<run::Request>();
    CLI::App* command = app.add_subcommand("run", "Run a simulation");
    add_configuration(*command, *request);
    command->add_option("-o,--output", request->output, "The result, in place of output.file")
        ->type_name("FILE");
    command
        ->add_option("--threads", request->threads, "The number of threads; by default all cores")
        ->check(CLI::Range(1, 1024));
    CLI::Option* resume = command->add_flag(
        "--resume", request->options.resume,
        "Go on from the checkpoint, extend a finished run, or start if there is neither");
    command
        ->add_flag("--rewind", request->options.rewind,
                   "Where past Kp or measurements were revised, rerun from before the revision")
        ->needs(resume);
    command->add_flag("--overwrite", request->options.overwrite, "Replace an existing result");
    command->add_option("--summary", request->summary, "Write the outcome as JSON")
        ->type_name("FILE");
    command->callback([request] { run::run_request(*request); });
}

void add_check(CLI::App& app) {
    const auto request = std::make_shared<run::Request>();
    CLI::App* command = app.add_subcommand(
        "check", "Read every input, and print the resolved run and its size without running it");
    add_configuration(*command, *request);
    command->callback([request] { run::check_request(*request); });
}

void add_init(CLI::App& app) {
    const auto file = std::make_shared<std::string>("run.json");
    CLI::App* command = app.add_subcommand("init", "Write a commented configuration that runs");
    command->add_option("FILE,-o,--output", *file, "Where to write it; - is standard output")
        ->capture_default_str();
    const auto overwrite = std::make_shared<bool>(false);
    command->add_flag("--overwrite", *overwrite, "Replace an existing file");
    command->callback([file, overwrite] {
        if (*file == "-") {
            std::cout << config::starter_configuration();
            return;
        }
        text::require_writable(*file, *overwrite);
        text::write_file(*file, config::starter_configuration());
        std::cout << "Wrote " << *file << ". Start it with: beltsim run " << *file << '\n';
    });
}

void add_schema(CLI::App& app) {
    const auto kind = std::make_shared<std::string>("run");
    CLI::App* command =
        app.add_subcommand("schema", "Print the JSON Schema of a kind of configuration");
    command->add_option("KIND", *kind, "A run configuration, or a wave model")
        ->check(CLI::IsMember({"run", "waves"}))
        ->capture_default_str();
    command->callback([kind] {
        std::cout << json::json_schema(*kind == "run" ? config::run_spec() : config::waves_spec(),
                                       "beltsim " + *kind,
                                       *kind == "run" ? config::model_base() : json::Base())
                  << '\n';
    });
}

} // namespace beltsim::cli
