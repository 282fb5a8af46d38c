// What the steps of one pipeline share while they run.
#pragma once

#include "model/spec.hpp"

#include <cstddef>
#include <filesystem>
#include <map>
#include <memory>
#include <string>
#include <utility>
#include <vector>

namespace episolve {

class Cluster;
class Registry;
struct Results;
struct Scenario;
struct SolvedRun;

using Estimates = std::vector<std::pair<std::string, double>>;

struct Session {
    Results& results;
    Registry& registry;
    /// It may not exist yet. Steps write nowhere else.
    std::filesystem::path output_folder{};
    /// At least 1.
    std::size_t threads = 1;
    /// Null unless the host runs under MPI.
    Cluster* cluster = nullptr;
    /// By the id of the fit that made them. A fit that fails leaves none.
    std::map<std::string, Estimates> estimates{};
    /// The runs of `solve` steps so far, by id.
    std::map<std::string, std::shared_ptr<const SolvedRun>> runs{};
    /// Why the exit status will be 1.
    std::vector<std::string> failures{};
    /// For the host to name.
    std::vector<std::filesystem::path> files_written{};

    /// Both add to the results' warnings, which the host prints. Open the text with the step's id.
    void warn(const std::string& message);
    void fail(const std::string& message);

    /// The scenario's model, with the estimates that it uses. Throws if their fit failed.
    [[nodiscard]] ModelSpec spec_of(const Scenario& scenario) const;
};

} // namespace episolve
