#include "cli/commands.hpp"

int main(int argc, char** argv) { return beltsim::cli::dispatch(argc, argv); }
