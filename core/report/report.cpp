#include "report/report.hpp"

#include "base/file.hpp"
#include "base/interrupt.hpp"
#include "report/writers.hpp"

#include <algorithm>
#include <optional>
#include <sstream>
#include <stdexcept>

namespace episolve {
namespace {

void write_csv_files(const Results& results, const report::FileSink& sink) {
    report::FileNames names;
    for (const Table& table : results.tables) {
        std::ostringstream out;
        write_csv(table, out);
        std::string text = std::move(out).str();
        // Excel takes a file for UTF-8 only if it is so marked. R and pandas skip the mark.
        if (std::any_of(text.begin(), text.end(), [](unsigned char c) { return c >= 0x80; })) {
            text.insert(0, "\uFEFF");
        }
        sink("tables/" + names.readable(table.name) + ".csv", text);
    }
}

/// A link in place of a report's own subfolder would lead its files elsewhere.
void require_inside(const std::filesystem::path& folder, const std::filesystem::path& subfolder) {
    std::error_code absent;
    if (!subfolder.empty() && std::filesystem::is_symlink(folder / subfolder, absent)) {
        throw std::runtime_error("cannot write to '" + (folder / subfolder).string() +
                                 "': it is a symbolic link; remove it, or choose another folder "
                                 "with --out");
    }
}

void write_json_file(const Results& results, const report::FileSink& sink) {
    std::ostringstream out;
    write_json(results, out);
    sink("results.json", out.view());
}

} // namespace

const std::vector<std::string>& report_formats() {
    static const std::vector<std::string> names{"html", "json", "csv", "markdown", "latex", "svg"};
    return names;
}

const std::vector<std::string>& default_report_formats() {
    static const std::vector<std::string> names{"html", "json", "csv"};
    return names;
}

std::vector<std::filesystem::path> write_report(const Results& results,
                                                const std::filesystem::path& folder,
                                                std::span<const std::string> formats) {
    std::vector<StagedFile> staged;
    const report::FileSink sink = [&](const std::string& path, std::string_view content) {
        require_inside(folder, std::filesystem::path(path).parent_path());
        staged.emplace_back(folder / path, content);
    };
    std::vector<std::filesystem::path> written;
    const auto write = [&](std::string_view format, std::string_view main_file, auto writer,
                           const auto& content) {
        if (std::find(formats.begin(), formats.end(), format) != formats.end()) {
            writer(content(), sink);
            written.push_back(folder / main_file);
        }
    };
    std::optional<report::Document> made;
    const auto document = [&]() -> const report::Document& {
        return made ? *made : made.emplace(report::document_of(results));
    };
    const auto data = [&]() -> const Results& { return results; };

    write("html", "report.html", report::write_html, document);
    write("json", "results.json", write_json_file, data);
    write("csv", "tables", write_csv_files, data);
    write("markdown", "report.md", report::write_markdown, document);
    write("latex", "report.tex", report::write_latex, document);
    // Markdown links the figures.
    const bool asked = std::find(formats.begin(), formats.end(), "svg") != formats.end();
    write(asked ? "svg" : "markdown", "figures", report::write_svg, document);

    throw_if_interrupted();
    for (StagedFile& file : staged) {
        file.commit();
    }
    return written;
}

} // namespace episolve
