#include "python/results.hpp"

#include "python/job.hpp"
#include "report/labels.hpp"
#include "report/report.hpp"
#include "report/writers.hpp"

#include <nanobind/ndarray.h>
#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include <sstream>

namespace episolve::python {
namespace {

nb::list python_texts(const std::vector<std::string>& texts) {
    nb::list list;
    for (const std::string& text : texts) {
        list.append(python_text(text));
    }
    return list;
}

nb::list listed_tables(const Findings& found) {
    nb::list tables;
    for (const Table& table : found.results.tables) {
        tables.append(nb::make_tuple(python_text(table.name), python_text(table.origin.step),
                                     python_texts(table.column_names())));
    }
    return tables;
}

/// Numbers are a view that keeps `self` alive. Text is a list.
nb::object column_of(nb::handle self, std::size_t table, std::size_t index) {
    const Column& column =
        nb::cast<const Findings&>(self).results.tables.at(table).columns.at(index);
    if (!column.is_text()) {
        return nb::cast(
            nb::ndarray<nb::numpy, const double>(column.numbers().data(), {column.size()}, self));
    }
    std::map<std::string_view, nb::object> words;
    nb::list texts;
    for (std::size_t row = 0; row < column.size(); ++row) {
        nb::object& word = words[column.text(row)];
        if (!word.is_valid()) {
            word = python_text(column.text(row));
        }
        texts.append(word);
    }
    return texts;
}

/// The verdict as (topic, text), and the figures as (name, caption, is minor, SVG).
nb::tuple illustrated(const Findings& found) {
    report::Document document;
    std::map<std::string, std::string> files;
    Job(nb::none()).run([&] {
        document = report::document_of(found.results);
        report::write_svg(document, [&](const std::string& path, std::string_view content) {
            files[std::filesystem::path(path).stem()] = content;
        });
    });
    nb::list verdict;
    for (const report::Statement& statement : document.verdict) {
        verdict.append(nb::make_tuple(statement.topic, python_text(statement.text)));
    }
    nb::list figures;
    for (const report::Section& section : document.sections) {
        if (section.diagram) {
            const std::string& name = section.diagram->name;
            figures.append(nb::make_tuple(name, "", true, python_text(files[name])));
        }
        for (const report::Plot& plot : section.plots) {
            figures.append(nb::make_tuple(plot.name, python_text(report::label_text(plot.caption)),
                                          plot.minor, python_text(files[plot.name])));
        }
    }
    return nb::make_tuple(verdict, figures);
}

nb::bytes json_of(const Findings& found) {
    std::ostringstream json;
    Job(nb::none()).run([&] { write_json(found.results, json); });
    return nb::bytes(json.view().data(), json.view().size());
}

template <class Stored> Findings read_findings(const Stored& stored) {
    Findings found;
    Job(nb::none()).run([&] { found.results = read_results(stored); });
    return found;
}

} // namespace

void bind_results(nb::module_& module) {
    using Found = const Findings&;
    nb::class_<Findings>(module, "Findings")
        .def_static("from_file", read_findings<std::filesystem::path>)
        .def_static("from_json",
                    [](const nb::bytes& json) {
                        return read_findings(std::make_shared<const Source>(
                            Source{"<pickled results>", {json.c_str(), json.size()}}));
                    })
        .def("json", json_of)
        .def("tables", listed_tables)
        .def("column", column_of)
        .def("illustrated", illustrated)
        .def("summary", [](Found f) { return python_text(terminal_summary(f.results, false)); })
        .def("provenance", [](Found f) { return python_text(f.results.provenance); })
        .def("warnings", [](Found f) { return python_texts(f.results.warnings); })
        .def("failures", [](Found f) { return python_texts(f.failures); })
        .def("ids", [](Found f) { return python_texts(f.ids); })
        .def("files", [](Found f) { return f.files; });
}

} // namespace episolve::python
