#include "registry/reader.hpp"

#include "base/file.hpp"
#include "base/limits.hpp"
#include "base/text.hpp"
#include "registry/declarations.hpp"
#include "registry/library.hpp"
#include "registry/plugin_call.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <optional>

namespace episolve {
namespace fs = std::filesystem;
namespace {

/// For what is shown on one line of a terminal.
std::string on_one_line(const char* text) {
    std::string line = decode_text(text_or_empty(text));
    std::ranges::replace_if(
        line, [](unsigned char c) { return c < ' ' || c == 0x7F; }, ' ');
    return std::string(trim(line));
}

/// The host's side of `episolve_source`.
class Reading {
public:
    Reading(std::shared_ptr<const Source> source, std::optional<fs::path> folder)
        : source_(std::move(source)), folder_(std::move(folder)), bytes_(source_->text.size()) {
        recording_.spec.name = fs::path(source_->name).stem();
        recording_.line = recording_.spec.place = {source_};
    }

    ModelSpec read(const PluginInfo& info, const episolve_reader& reader) {
        const episolve_source source{
            sizeof(episolve_source), this, source_->text.c_str(), at_line, about, warn, include};
        record_declarations(info, recording_, [&](const episolve_model_builder* builder) {
            reader.read(&source, builder);
        });
        if (recording_.failure) {
            throw InputError(*recording_.failure);
        }
        return std::move(recording_.spec);
    }

private:
    static Reading& self(void* host) { return *static_cast<Reading*>(host); }

    static void at_line(void* host, std::uint32_t line) noexcept {
        self(host).recording_.line->line = line;
    }

    static void about(void* host, const char* summary, const char* licence,
                      const char* citation) noexcept {
        ModelSpec& spec = self(host).recording_.spec;
        spec.summary = on_one_line(summary);
        spec.licence = on_one_line(licence);
        spec.citation = on_one_line(citation);
    }

    static void warn(void* host, const char* message) noexcept {
        Recording& recording = self(host).recording_;
        const std::size_t line = recording.line->line;
        recording.spec.warnings.push_back(fmt::format("{}{}: {}", self(host).source_->name,
                                                      line == 0 ? "" : fmt::format(":{}", line),
                                                      on_one_line(message)));
    }

    static const char* include(void* host, const char* relative_path) noexcept {
        Recording& recording = self(host).recording_;
        try {
            return self(host).included(text_or_empty(relative_path)).c_str();
        } catch (const InputError& error) {
            recording.failure = recording.failure.value_or(error);
        } catch (const std::exception& error) {
            recording.failure =
                recording.failure.value_or(InputError(*recording.line, error.what()));
        }
        return nullptr;
    }

    const std::string& included(const std::string& name) {
        const Place& place = *recording_.line;
        const fs::path relative = fs::path(name).lexically_normal();
        if (const auto known = included_.find(relative); known != included_.end()) {
            return known->second->text;
        }
        // Links are followed only within the folder.
        const bool is_within = folder_ && relative.is_relative() && !relative.empty() &&
                               *relative.begin() != ".." &&
                               fs::weakly_canonical(*folder_ / relative)
                                   .native()
                                   .starts_with((fs::canonical(*folder_) / "").native());
        if (!is_within) {
            throw unreadable(name, "a model can include only files in its own folder, or below it",
                             place);
        }
        if (!fs::is_regular_file(*folder_ / relative)) {
            throw unreadable(name, "there is no such file", place);
        }
        limits::check(static_cast<double>(included_.size() + 1), limits::included_files,
                      "included files", place);
        const auto source = read_source(*folder_ / relative, limits::foreign_file_bytes, place);
        bytes_ += source->text.size();
        limits::check(static_cast<double>(bytes_), limits::foreign_file_bytes,
                      "bytes in a model's files", place);
        return (included_[relative] = source)->text;
    }

    std::shared_ptr<const Source> source_;
    std::optional<fs::path> folder_;
    std::size_t bytes_;
    Recording recording_;
    std::map<fs::path, std::shared_ptr<const Source>> included_;
};

} // namespace

ReaderPlugin::ReaderPlugin(PluginInfo info)
    : info_(std::move(info)), table_(at_host_size(*open_probed(info_).reader)) {}

std::string ReaderPlugin::sample() const { return text_or_empty(table_.sample); }

ModelSpec ReaderPlugin::read(const fs::path& file, const Place& named_at) const {
    return Reading(read_source(file, limits::foreign_file_bytes, named_at),
                   file.has_parent_path() ? file.parent_path() : ".")
        .read(info_, table_);
}

ModelSpec ReaderPlugin::read_text(std::string name, std::string text) const {
    return Reading(std::make_shared<const Source>(Source{std::move(name), std::move(text)}), {})
        .read(info_, table_);
}

std::string ReaderPlugin::write(const episolve_flat_model& model, const Place& place) const {
    struct Answer {
        std::optional<std::string> text;
        std::string failure = "the reader wrote nothing";
    } answer;
    const episolve_sink sink{sizeof(episolve_sink), &answer,
                             [](void* host, const char* text) {
                                 static_cast<Answer*>(host)->text = text_or_empty(text);
                             },
                             [](void* host, const char* message) {
                                 static_cast<Answer*>(host)->failure = text_or_empty(message);
                             }};
    const PluginCall call(info_);
    table_.write(&model, &sink);
    if (!answer.text) {
        throw InputError(place, answer.failure);
    }
    return std::move(*answer.text);
}

} // namespace episolve
