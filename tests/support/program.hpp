// Runs the built program as a user would.
#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <vector>

namespace episolve::test {

std::filesystem::path source_dir();
std::filesystem::path binary_dir();
std::string read_file(const std::filesystem::path& path);
/// Quotes a word for the shell.
std::string shell_word(const std::string& word);

struct Outcome {
    int status = 0;
    std::string out;
    std::string err;
    /// The most memory that any of the command's processes held.
    long peak_kilobytes = 0;
};

/// A column's cells both ways: a text's number is NaN, as is a null's; a number's text is empty.
struct Cells {
    std::vector<double> numbers;
    std::vector<std::string> texts;
};

/// What `episolve run --json` gave.
struct Ran : Outcome {
    std::map<std::string, std::map<std::string, Cells>> tables;
    std::vector<std::string> warnings;

    /// Both throw, with the program's messages, if there is no such column.
    [[nodiscard]] const std::vector<double>& numbers(const std::string& table,
                                                     const std::string& column) const;
    [[nodiscard]] const std::vector<std::string>& texts(const std::string& table,
                                                        const std::string& column) const;
};

inline std::string all_warnings(const Ran& ran) {
    std::string text;
    for (const std::string& warning : ran.warnings) {
        text += warning + "\n";
    }
    return text;
}

/// A temporary working folder, removed at the end. Commands see it as the user's home too.
class Scratch {
public:
    Scratch();
    ~Scratch();
    Scratch(const Scratch&) = delete;
    Scratch& operator=(const Scratch&) = delete;

    [[nodiscard]] const std::filesystem::path& path() const { return path_; }
    std::filesystem::path write(const std::string& name, const std::string& text) const;
    /// A shell command, run in this folder with the built `episolve` on the path.
    Outcome shell(const std::string& command) const;
    Ran run_file(const std::filesystem::path& pipeline, const std::string& flags = "") const;
    /// Saves the text as pipeline.yaml and runs it.
    Ran run(const std::string& pipeline, const std::string& flags = "") const;

private:
    std::filesystem::path path_;
};

} // namespace episolve::test
