// All that a reader of model files includes. Declare a file's model in a function, and export it:
//
//     EPISOLVE_READER({.about = {.name = "mine"}, .endings = ".mine", .sample = s, .read = read})
#pragma once

#include "model.hpp"
#include "reading.h"

#include <string>
#include <string_view>

namespace episolve {

/// A model's file, which the host has read and decoded as UTF-8.
class ModelFile {
public:
    explicit ModelFile(const episolve_source& raw) : raw_(raw) {}

    [[nodiscard]] std::string_view text() const { return raw_.text; }
    /// What is declared or thrown from now on comes from this line. Lines count from 1; 0 is none.
    void at_line(std::size_t line) const {
        raw_.at_line(raw_.host, static_cast<std::uint32_t>(line));
    }
    /// What `list`, `describe` and reports show. The model's name is the file's.
    void about(const std::string& summary, const std::string& licence = "",
               const std::string& citation = "") const {
        raw_.about(raw_.host, summary.c_str(), licence.c_str(), citation.c_str());
    }
    void warn(const std::string& message) const { raw_.warn(raw_.host, message.c_str()); }
    /// The text of another file, in this one's folder or below it. Throws if there is none.
    [[nodiscard]] std::string_view include(const std::string& relative_path) const {
        const char* other = raw_.include(raw_.host, relative_path.c_str());
        if (other == nullptr) {
            throw std::runtime_error("cannot read " + relative_path);
        }
        return other;
    }

private:
    const episolve_source& raw_;
};

struct ReaderDefinition {
    About about{};
    /// Lower case, with their dots, and separated by '|': ".xml|.sbml".
    const char* endings = "";
    /// A small file of the format, for the conformance checks.
    const char* sample = "";
    /// Throws to refuse the file. It may be called from many threads at once.
    void (*read)(const ModelFile& file, ModelBuilder& model) = nullptr;
    /// Optional, for `episolve convert`. Returns the file's text, or throws.
    std::string (*write)(const episolve_flat_model& model) = nullptr;
};

namespace detail {

/// Presents the reader that `Make` returns as the C table, and keeps exceptions on this side.
template <ReaderDefinition (*Make)()> class ReaderExport {
public:
    static const episolve_plugin* plugin() noexcept {
        static const episolve_reader table{sizeof(episolve_reader), Make().endings, Make().sample,
                                           Make().read == nullptr ? nullptr : &read,
                                           Make().write == nullptr ? nullptr : &write};
        static const episolve_plugin only = describe_plugin(Make().about, nullptr, nullptr, &table);
        return &only;
    }

private:
    static void read(const episolve_source* source, const episolve_model_builder* raw) noexcept {
        try {
            ModelBuilder builder(*raw);
            Make().read(ModelFile(*source), builder);
        } catch (const std::exception& error) {
            raw->fail(raw->host, error.what());
        } catch (...) {
            raw->fail(raw->host, "the reader threw an exception");
        }
    }

    static void write(const episolve_flat_model* model, const episolve_sink* sink) noexcept {
        try {
            sink->text(sink->host, Make().write(*model).c_str());
        } catch (const std::exception& error) {
            sink->fail(sink->host, error.what());
        } catch (...) {
            sink->fail(sink->host, "the reader threw an exception");
        }
    }
};

} // namespace detail
} // namespace episolve

/// Exports a `ReaderDefinition`. Use it once in a library, outside any namespace.
#define EPISOLVE_READER(...)                                                                       \
    static episolve::ReaderDefinition episolve_make_reader() { return __VA_ARGS__; }               \
    extern "C" const episolve_plugin* episolve_plugin_entry() {                                    \
        return episolve::detail::ReaderExport<episolve_make_reader>::plugin();                     \
    }
