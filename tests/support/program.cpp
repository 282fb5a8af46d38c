#include "support/program.hpp"

#include <nlohmann/json.hpp>

#include <array>
#include <cmath>
#include <cstdlib>
#include <fstream>
#include <spawn.h>
#include <sstream>
#include <stdexcept>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

namespace episolve::test {
namespace fs = std::filesystem;
namespace {

const Cells& cells_of(const Ran& ran, const std::string& table, const std::string& column) {
    const auto found = ran.tables.find(table);
    if (found == ran.tables.end() || !found->second.contains(column)) {
        throw std::runtime_error("no column " + column + " in table " + table + "\n" + ran.err);
    }
    return found->second.at(column);
}

} // namespace

fs::path source_dir() { return EPISOLVE_SOURCE_DIR; }
fs::path binary_dir() { return EPISOLVE_BINARY_DIR; }

std::string read_file(const fs::path& path) {
    const std::ifstream file(path, std::ios::binary);
    if (!file) {
        throw std::runtime_error("cannot read " + path.string());
    }
    std::ostringstream text;
    text << file.rdbuf();
    return text.str();
}

std::string shell_word(const std::string& word) {
    std::string quoted = "'";
    for (const char c : word) {
        quoted += c == '\'' ? std::string("'\\''") : std::string(1, c);
    }
    return quoted + "'";
}

const std::vector<double>& Ran::numbers(const std::string& table, const std::string& column) const {
    return cells_of(*this, table, column).numbers;
}

const std::vector<std::string>& Ran::texts(const std::string& table,
                                           const std::string& column) const {
    return cells_of(*this, table, column).texts;
}

Scratch::Scratch() {
    std::string pattern = fs::temp_directory_path() / "episolve-test-XXXXXX";
    if (mkdtemp(pattern.data()) == nullptr) {
        throw std::runtime_error("cannot make a temporary folder");
    }
    path_ = pattern;
}

Scratch::~Scratch() {
    std::error_code ignored;
    fs::remove_all(path_, ignored);
}

fs::path Scratch::write(const std::string& name, const std::string& text) const {
    fs::path file = path_ / name;
    fs::create_directories(file.parent_path());
    std::ofstream(file, std::ios::binary) << text;
    return file;
}

Outcome Scratch::shell(const std::string& command) const {
    const std::string line = "cd " + shell_word(path_) +
                             " && unset EPISOLVE_PLUGIN_PATH && export " +
                             "XDG_DATA_HOME=\"$PWD/.data\" XDG_CACHE_HOME=\"$PWD/.cache\" PATH=" +
                             shell_word(binary_dir() / "bin") + ":\"$PATH\" && (" + command +
                             "\n) </dev/null >.stdout 2>.stderr";
    const std::array<const char*, 4> arguments{"sh", "-c", line.c_str(), nullptr};
    pid_t process = 0;
    int status = 0;
    rusage usage{};
    if (posix_spawnp(&process, "sh", nullptr, nullptr, const_cast<char**>(arguments.data()),
                     environ) != 0 ||
        wait4(process, &status, 0, &usage) < 0) {
        throw std::runtime_error("cannot run a shell");
    }
    return {WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status),
            read_file(path_ / ".stdout"), read_file(path_ / ".stderr"), usage.ru_maxrss};
}

Ran Scratch::run_file(const fs::path& pipeline, const std::string& flags) const {
    Ran ran{shell("episolve run " + shell_word(pipeline) + " --json " + flags), {}, {}};
    if (ran.out.empty()) {
        return ran;
    }
    const nlohmann::json json = nlohmann::json::parse(ran.out);
    for (const auto& table : json.at("tables").items()) {
        for (const auto& column : table.value().items()) {
            Cells& cells = ran.tables[table.key()][column.key()];
            for (const nlohmann::json& cell : column.value()) {
                cells.numbers.push_back(cell.is_number() ? cell.get<double>() : std::nan(""));
                cells.texts.push_back(cell.is_string() ? cell.get<std::string>() : "");
            }
        }
    }
    ran.warnings = json.at("warnings").get<std::vector<std::string>>();
    return ran;
}

Ran Scratch::run(const std::string& pipeline, const std::string& flags) const {
    return run_file(write("pipeline.yaml", pipeline).filename(), flags);
}

} // namespace episolve::test
