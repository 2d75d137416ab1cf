#include "cli/commands.hpp"
#include "core/error.hpp"
#include "core/version.hpp"

#include <CLI/CLI.hpp>
#include <spdlog/sinks/stdout_color_sinks.h>
#include <spdlog/spdlog.h>

namespace beltsim::cli {

int dispatch(int argc, char** argv) {
    spdlog::set_default_logger(spdlog::stderr_color_mt("beltsim"));
    spdlog::set_pattern("[%H:%M:%S] %^%l%$: %v");

    CLI::App app{"Simulates Earth's electron radiation belts.", "beltsim"};
    app.set_version_flag("--version", "beltsim " + std::string(version()));
    app.require_subcommand(1);
    add_run(app);
    add_check(app);
    add_init(app);
    add_schema(app);
    add_verify(app);
    add_table(app);
    add_python_commands(app);

    try {
        hand_to_python(argc, argv);
        app.parse(argc, argv);
    } catch (const CLI::ParseError& error) {
        return app.exit(error) == 0 ? 0 : 2;
    } catch (const std::bad_alloc&) {
        std::cerr << "error: out of memory. `beltsim check` tells how much a run needs.\n";
        return 1;
    } catch (const std::exception& error) {
        std::cerr << "error: " << error.what() << '\n';
        return exit_status(error);
    }
    return 0;
}

} // namespace beltsim::cli
