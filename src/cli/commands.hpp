#pragma once

// NOLINTNEXTLINE(readability-identifier-naming): the library's own namespace
namespace CLI {
class App;
}

/// Each add_* function adds a subcommand whose callback does the work, and fails by throwing.
namespace beltsim::cli {

/// Parses the command line, runs the command and returns the exit status.
int dispatch(int argc, char** argv);

void add_run(CLI::App& app);
void add_check(CLI::App& app);
void add_init(CLI::App& app);
void add_schema(CLI::App& app);
void add_verify(CLI::App& app);
void add_table(CLI::App& app);
void add_table_compute(CLI::App& table);
void add_python_commands(CLI::App& app);

/// Where the first argument names a command of the Python package, becomes that program, which
/// parses the rest. It returns for any other command.
void hand_to_python(int argc, char** argv);

} // namespace beltsim::cli
