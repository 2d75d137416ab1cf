#include "cli/commands.hpp"
#include "core/home.hpp"

#include <CLI/CLI.hpp>
#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <system_error>

namespace beltsim::cli {
namespace {

struct PythonCommand {
    std::string_view name;
    const char* purpose;
};

constexpr auto python_commands = std::to_array<PythonCommand>({
    {"fetch", "Download the indices and geostationary flux for two dates"},
    {"plot", "Draw a result, a coefficient table or an ensemble"},
    {"report", "Write a page with a result's verdict and pictures"},
    {"orbit", "Give the flux, fluence and dose along an orbit"},
    {"forecast", "Bring a run up to now, and forecast from there"},
    {"sweep", "Run many variants of a configuration, and gather them"},
    {"convert", "Turn measured flux into a file that a run takes"},
    {"calibrate", "Fit a model to measurements"},
    {"skill", "Score a model against measurements"},
});

/// Where the Python commands are installed with this program, in order: its own folder or, in a
/// build tree, the checkout's Python environment.
std::vector<std::filesystem::path> command_folders() {
    const auto home = find_home();
    if (!home) {
        return {};
    }
    if (home->source_tree.empty()) {
        return {home->prefix / "bin"};
    }
    std::vector folders{home->source_tree / ".venv" / "bin"};
    if (const char* named = std::getenv("BELTSIM_VENV"); named != nullptr && *named != '\0') {
        folders.insert(folders.begin(), std::filesystem::path(named) / "bin");
    }
    return folders;
}

/// Becomes beltsim-NAME. `arguments` ends in a null pointer.
[[noreturn]] void become(std::string_view name, std::vector<char*> arguments) {
    std::string file = fmt::format("beltsim-{}", name);
    for (const std::filesystem::path& folder : command_folders()) {
        if (access((folder / file).c_str(), X_OK) == 0) {
            file = (folder / file).string();
            break;
        }
    }
    setenv("BELTSIM_COMMAND", fmt::format("beltsim {}", name).c_str(), 1);
    arguments.insert(arguments.begin(), file.data());
    execvp(file.c_str(), arguments.data());
    const int cause = errno;
    if (file.find('/') != std::string::npos) {
        throw std::runtime_error(fmt::format(
            "{}: it cannot be started ({}).\n       If its Python has moved, install beltsim anew.",
            file, std::generic_category().message(cause)));
    }
    throw std::runtime_error(fmt::format(
        "`beltsim {}` is part of the Python package, and {} is neither beside this program nor on "
        "PATH.\n       Install beltsim with pip, or run tools/setup in a checkout.",
        name, file));
}

} // namespace

void add_python_commands(CLI::App& app) {
    for (const PythonCommand& command : python_commands) {
        app.add_subcommand(std::string(command.name), command.purpose)
            ->group("Subcommands in Python, each also a program beltsim-NAME")
            ->callback([name = command.name] { become(name, {nullptr}); });
    }
}

void hand_to_python(int argc, char** argv) {
    if (argc > 1 && std::ranges::count(python_commands, argv[1], &PythonCommand::name) > 0) {
        become(argv[1], {argv + 2, argv + argc + 1});
    }
}

} // namespace beltsim::cli
